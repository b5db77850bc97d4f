; Without the store that changes nothing, the first write under `initializes` is atomic.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"

define void @src(ptr initializes((0,4)) %p) {
  %v = load i32, ptr %p
  store i32 %v, ptr %p
  store atomic i32 1, ptr %p release, align 4
  ret void
}

define void @tgt(ptr initializes((0,4)) %p) {
  store atomic i32 1, ptr %p release, align 4
  ret void
}
