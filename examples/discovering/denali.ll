; Reverses the four low bytes, one at a time.
define i64 @byteswap(i64 %a) {
  %a1 = lshr i64 %a, 8
  %a2 = lshr i64 %a, 16
  %a3 = lshr i64 %a, 24
  %b0 = and i64 %a, 255
  %b1 = and i64 %a1, 255
  %b2 = and i64 %a2, 255
  %b3 = and i64 %a3, 255
  %r1 = shl i64 %b2, 8
  %r2 = shl i64 %b1, 16
  %r3 = shl i64 %b0, 24
  %low = or i64 %b3, %r1
  %three = or i64 %low, %r2
  %all = or i64 %three, %r3
  ret i64 %all
}

; A sum whose carry goes round to the lowest bit.
declare i64 @wrap(i64, i64)

; One step of a checksum, which takes three more words.
define i64 @checksum(i64 %sum, i64 %a, i64 %b, i64 %c) {
  %one = call i64 @wrap(i64 %sum, i64 %a)
  %two = call i64 @wrap(i64 %one, i64 %b)
  %three = call i64 @wrap(i64 %two, i64 %c)
  ret i64 %three
}
