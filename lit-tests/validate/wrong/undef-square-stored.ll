; The source's product of two undefs is no square.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 noundef %a, i8 noundef %b, ptr %p) {
entry:
  %g = mul i8 undef, undef
  store i8 %g, ptr %p
  ret i8 0
}
define i8 @tgt(i8 noundef %a, i8 noundef %b, ptr %p) {
entry:
  %g = mul i8 %a, %b
  store i8 %g, ptr %p
  %l = load i8, ptr %p
  %k = and i8 %l, 2
  ret i8 %k
}
