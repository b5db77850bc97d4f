; The alignment of a `byval` argument is part of the calling convention.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
declare void @g(ptr byval(i32) align 16)
define void @f(ptr align 16 %p) {
  call void @g(ptr byval(i32) align 16 %p)
  ret void
}

;--- target.ll
declare void @g(ptr byval(i32) align 16)
define void @f(ptr align 16 %p) {
  call void @g(ptr byval(i32) align 4 %p)
  ret void
}
