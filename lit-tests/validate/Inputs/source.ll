; With target.ll, one function for each verdict.

define i8 @same(i8 %x) {
  ret i8 %x
}

define i8 @right(i8 %x) {
  %r = mul i8 %x, 2
  ret i8 %r
}

define i8 @open(i8 %x) {
  %r = mul i8 %x, 2
  ret i8 %r
}

define i8 @wrong(i8 %x) {
  %r = sdiv i8 %x, 2
  ret i8 %r
}
