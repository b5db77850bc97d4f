; Two loads of one undef byte need not agree, so their difference may wrap.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(ptr noundef %p) {
e:
  %w = load i16, ptr %p
  %a = trunc i16 %w to i8
  %b = load i8, ptr %p
  %t = sub i8 %a, %b
  ret i8 %t
}

define i8 @tgt(ptr noundef %p) {
e:
  %w = load i16, ptr %p
  %a = trunc i16 %w to i8
  %b = load i8, ptr %p
  %t = sub nuw i8 %a, %b
  ret i8 %t
}
