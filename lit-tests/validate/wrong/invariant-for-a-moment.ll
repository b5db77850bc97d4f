; Invariant memory may not change even for a moment.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  %v = load i32, ptr %p, !invariant.load !{}
  store i32 %v, ptr %p
  ret i32 %v
}

define i32 @tgt(ptr %p) {
  %v = load i32, ptr %p, !invariant.load !{}
  store i32 0, ptr %p
  store i32 %v, ptr %p
  ret i32 %v
}
