; The function may read only `errno`, and the target reads a variable.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
@g = global i32 0

define i32 @src() memory(errnomem: read) {
  ret i32 undef
}

define i32 @tgt() memory(errnomem: read) {
  %x = load i32, ptr @g
  %y = freeze i32 %x
  ret i32 %y
}
