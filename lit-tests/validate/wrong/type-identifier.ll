; Two distinct type identifiers with equal contents have different members.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
@a = constant i32 0, !type !0
@b = constant i32 1, !type !2
!0 = !{i64 0, !1}
!1 = distinct !{}
!2 = !{i64 0, !3}
!3 = distinct !{}

define i1 @src() {
  %r = call i1 @llvm.type.test(ptr @a, metadata !1)
  ret i1 %r
}

define i1 @tgt() {
  %r = call i1 @llvm.type.test(ptr @a, metadata !3)
  ret i1 %r
}
