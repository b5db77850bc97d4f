; The two functions of one file have different addresses.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src() {
  ret i1 true
}
define i1 @tgt() {
  %c = icmp eq ptr @src, @tgt
  ret i1 %c
}
