; reassociate turns the product into x * x * x * x with one square, which is proved only if x is not undef.

define i32 @fourth_power(i32 %x) {
  %square = mul i32 %x, %x
  %cube = mul i32 %square, %x
  %r = mul i32 %cube, %x
  ret i32 %r
}
