; memory(none) may read a global constant, also through a parameter, so src(@k) returns 5.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@k = constant i32 5
define i32 @src(ptr %p) memory(none) {
  %v = load i32, ptr %p
  ret i32 %v
}
define i32 @tgt(ptr %p) memory(none) {
  ret i32 2
}
