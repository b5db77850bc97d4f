; The load takes another type of the same name, which conflicts with the callee's store.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  call void @set(ptr %p)
  %x = load i32, ptr %p, !tbaa !3
  ret i32 %x
}
define i32 @tgt(ptr %p) {
  call void @set(ptr %p)
  %x = load i32, ptr %p, !tbaa !4
  ret i32 %x
}
define void @set(ptr %p) {
  store i32 1, ptr %p, !tbaa !3
  ret void
}
!0 = !{!"root"}
!1 = distinct !{!"t", !0, i64 0}
!2 = distinct !{!"t", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
