; Two loads of one undef byte need not agree, so the target may divide by zero.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(ptr noundef %p) {
e:
  %w = load i16, ptr %p
  %h = lshr i16 %w, 8
  %a = trunc i16 %h to i8
  %q = getelementptr i8, ptr %p, i64 1
  %b = load i8, ptr %q
  %a1 = or i8 %a, 1
  %b1 = or i8 %b, 1
  %d1 = udiv i8 1, %a1
  %d2 = udiv i8 1, %b1
  ret i8 0
}

define i8 @tgt(ptr noundef %p) {
e:
  %w = load i16, ptr %p
  %h = lshr i16 %w, 8
  %a = trunc i16 %h to i8
  %q = getelementptr i8, ptr %p, i64 1
  %b = load i8, ptr %q
  %a1 = or i8 %a, 1
  %b1 = or i8 %b, 1
  %d1 = udiv i8 1, %a1
  %d2 = udiv i8 1, %b1
  %s = sub i8 %a, %b
  %t = add i8 %s, 1
  %d = udiv i8 1, %t
  ret i8 0
}
