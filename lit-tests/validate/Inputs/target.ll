; The functions of source.ll, in another order. @open is right unless %x is undef.

define i8 @wrong(i8 %x) {
  %r = ashr i8 %x, 1
  ret i8 %r
}

define i8 @open(i8 %x) {
  %r = add i8 %x, %x
  ret i8 %r
}

define i8 @right(i8 %x) {
  %r = shl i8 %x, 1
  ret i8 %r
}

define i8 @same(i8 %renamed) {
  ret i8 %renamed
}
