; A select that keeps a poisonous arm out of its result stays a select.
; RUN: %optimize -pegopt-effort=max %s | FileCheck %s

; CHECK-LABEL: @logical_and(
; CHECK-NEXT:    select i1 %a, i1 %b, i1 false
define i1 @logical_and(i1 %a, i1 %b) {
  %result = select i1 %a, i1 %b, i1 false
  ret i1 %result
}

; Both arms have the bits of %x, but the first is poison when %y is.
; CHECK-LABEL: @same_bits(
; CHECK-SAME:    {
; CHECK-NOT:     %y
; CHECK:         ret i32
define i32 @same_bits(i1 %c, i32 %x, i32 %y) {
  %mixed = xor i32 %x, %y
  %unmixed = xor i32 %mixed, %y
  %result = select i1 %c, i32 %unmixed, i32 %x
  ret i32 %result
}

; Factoring out the shift would apply it when its amount is too large.
; CHECK-LABEL: @guarded_shift(
; CHECK:         %[[R:.+]] = select i1 %{{.+}}, i32 %{{.+}}, i32 0
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @guarded_shift(i32 %x, i32 %amount) {
  %fits = icmp ult i32 %amount, 32
  %shifted = shl i32 %x, %amount
  %result = select i1 %fits, i32 %shifted, i32 0
  ret i32 %result
}
