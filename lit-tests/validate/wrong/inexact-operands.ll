; With arcp 49/49 may be 49*(1/49), which is not 1; the source's 1/1 has no such choice.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define double @src() {
  %r = fdiv arcp double 1.0, 1.0
  ret double %r
}
define double @tgt() {
  %r = fdiv arcp double 49.0, 49.0
  ret double %r
}
