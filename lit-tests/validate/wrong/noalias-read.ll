; With %p equal to %q the target reads through %q what it writes through noalias %p, which is undefined.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr noalias %p, ptr dereferenceable(4) align 4 %q) {
  store i32 1, ptr %p
  ret void
}
define void @tgt(ptr noalias %p, ptr dereferenceable(4) align 4 %q) {
  store i32 1, ptr %p
  %v = load i32, ptr %q
  ret void
}
