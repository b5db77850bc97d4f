; An undef condition picks another arm for each use of the select.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i1 %c, i8 %p, i8 %q) {
  %a = xor i8 %p, %p
  %b = xor i8 %q, %q
  %r = select i1 %c, i8 %a, i8 %b
  ret i8 %r
}
define i8 @tgt(i1 %c, i8 %p, i8 %q) {
  %t = select i1 %c, i8 %p, i8 %q
  %r = xor i8 %t, %t
  ret i8 %r
}
