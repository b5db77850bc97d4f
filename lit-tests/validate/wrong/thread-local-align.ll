; A thread-local variable gets more alignment than the module allows.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@t = thread_local global i32 0, align 4
!llvm.module.flags = !{!0}
!0 = !{i32 1, !"MaxTLSAlign", i32 32}
define void @f() {
  ret void
}

;--- target.ll
@t = thread_local global i32 0, align 64
!llvm.module.flags = !{!0}
!0 = !{i32 1, !"MaxTLSAlign", i32 32}
define void @f() {
  ret void
}
