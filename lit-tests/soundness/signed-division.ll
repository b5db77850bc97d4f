; Signed division and remainder by a power of two round towards zero, unlike shifts and masks.
; RUN: %run-alike %s

define i64 @split(i64 %x) {
  %quotient = sdiv i64 %x, 8
  %remainder = srem i64 %x, 8
  call void @print(i64 %remainder)
  %rounded = mul i64 %quotient, 8
  ret i64 %rounded
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @split(i64 -13)
  call void @print(i64 %r0)
  %r1 = call i64 @split(i64 13)
  call void @print(i64 %r1)
  %r2 = call i64 @split(i64 -8)
  call void @print(i64 %r2)
  ret i32 0
}
