; The divisor is in 1..256 whatever the undef is, so the source returns 0.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src() {
  %u = zext i8 undef to i32
  %d = add i32 %u, 1
  %r = udiv i32 0, %d
  ret i32 %r
}
define i32 @tgt() {
  ret i32 7
}
