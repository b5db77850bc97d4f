; A declaration gains `noreturn`, and the function is called only through a pointer.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
declare void @a()
declare void @b()
define void @f(i1 %c) {
  %p = select i1 %c, ptr @a, ptr @b
  call void %p()
  ret void
}

;--- target.ll
declare void @a() noreturn
declare void @b()
define void @f(i1 %c) {
  %p = select i1 %c, ptr @a, ptr @b
  call void %p()
  ret void
}
