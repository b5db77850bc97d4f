; `!invariant.load` means nothing on a store, so it excuses no load.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  store i32 1, ptr %p, !invariant.load !{}
  ret i32 1
}

define i32 @tgt(ptr %p) {
  store i32 1, ptr %p, !invariant.load !{}
  %v = load i32, ptr %p, !invariant.load !{}
  ret i32 %v
}
