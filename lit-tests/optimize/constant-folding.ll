; Constants fold at their own width, through intrinsics, casts, comparisons and selects.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @chain(
; CHECK-NEXT:    ret i32 -3
define i32 @chain() {
  %wrapped = mul i8 100, 2
  %wide = sext i8 %wrapped to i32
  %ones = call i32 @llvm.ctpop.i32(i32 65535)
  %quotient = sdiv i32 %wide, %ones
  %negative = icmp slt i32 %quotient, 0
  %result = select i1 %negative, i32 %quotient, i32 1
  ret i32 %result
}

; CHECK-LABEL: @wide(
; CHECK-NEXT:    ret i128 18446744073709551616
define i128 @wide() {
  %result = add i128 18446744073709551615, 1
  ret i128 %result
}
