; A constant byte of a stored value is poison where the value is, which varies with an undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 %x) {
  %r = and i8 %x,0
  ret i8 %r
}

define i8 @tgt(i8 %x) {
  %m = alloca i16
  %w = zext i8 %x to i16
  %a = shl i16 1,%w
  %b = and i16 %a,255
  store i16 %b,ptr %m
  %g = getelementptr i8,ptr %m,i64 1
  %l = load i8,ptr %g
  %n = icmp ult i8 %x,16
  %r = select i1 %n,i8 %l,i8 0
  ret i8 %r
}
