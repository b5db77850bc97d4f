; memory(write) lets a function read back what it wrote, so the source returns 1.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) memory(argmem: write) {
  store i32 1, ptr %p
  %v = load i32, ptr %p
  ret i32 %v
}
define i32 @tgt(ptr %p) memory(argmem: write) {
  store i32 7, ptr %p
  ret i32 2
}
