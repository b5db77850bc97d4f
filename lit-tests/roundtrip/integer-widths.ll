; Integers of 1, 7, 65, 128 and 1000 bits keep their constants and their arithmetic.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @widths(i64 %x) {
  %bit = trunc i64 %x to i1
  %flipped = add i1 %bit, true
  %small = trunc i64 %x to i7
  %wrapped = mul i7 %small, -37
  %chosen = select i1 %flipped, i7 %wrapped, i7 -64
  %odd = sext i7 %chosen to i65
  %carried = add i65 %odd, -18446744073709551615
  %double = zext i65 %carried to i128
  %mixed = mul i128 %double, -170141183460469231731687303715884105727
  %huge = sext i128 %mixed to i1000
  %high = shl i1000 %huge, 700
  %marked = xor i1000 %high, 1361129467683753853853498429727072845824
  %low = ashr i1000 %marked, 690
  %result = trunc i1000 %low to i64
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @widths(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @widths(i64 1)
  call void @print(i64 %r1)
  %r2 = call i64 @widths(i64 86)
  call void @print(i64 %r2)
  %r3 = call i64 @widths(i64 -2)
  call void @print(i64 %r3)
  ret i32 0
}
