; A caller may rely on `captures`, though its callee has dropped that.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @x(ptr captures(none) %p) {
  store ptr poison, ptr @G
  ret void
}
@G = global ptr null

define void @f(ptr captures(none) %p) {
  call void @x(ptr %p)
  ret void
}

;--- target.ll
define void @x(ptr %p) {
  store ptr %p, ptr @G
  ret void
}
@G = global ptr null

define void @f(ptr captures(none) %p) {
  call void @x(ptr %p)
  ret void
}
