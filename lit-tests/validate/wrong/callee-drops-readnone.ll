; A caller may rely on `readnone`, though its callee has dropped that.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @x(ptr readnone dereferenceable(4) %p) memory(argmem: read) {
  ret void
}

define void @f(ptr %p) {
  call void @x(ptr %p)
  ret void
}

;--- target.ll
define void @x(ptr dereferenceable(4) %p) memory(argmem: read) {
  %v = load i8, ptr %p
  ret void
}

define void @f(ptr readnone %p) {
  call void @x(ptr %p)
  ret void
}
