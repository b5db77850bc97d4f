; The unnamed global @0 and the global named "0" are two objects.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@0 = global i32 1
@"0" = global i32 2
define i32 @src() {
  %v = load i32, ptr @0
  ret i32 %v
}
define i32 @tgt() {
  %v = load i32, ptr @"0"
  ret i32 %v
}
