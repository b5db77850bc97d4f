; Boolean laws, identities between bits and sums, and shifts that combine.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @carry_free(
; CHECK-NEXT:    %[[R:.+]] = add i32 {{%x, %y|%y, %x}}
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @carry_free(i32 %x, i32 %y) {
  %both = and i32 %x, %y
  %either = or i32 %y, %x
  %result = add i32 %both, %either
  ret i32 %result
}

; CHECK-LABEL: @de_morgan(
; CHECK-NEXT:    %[[OR:.+]] = or i32 {{%x, %y|%y, %x}}
; CHECK-NEXT:    %[[R:.+]] = xor i32 %[[OR]], -1
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @de_morgan(i32 %x, i32 %y) {
  %not.x = xor i32 %x, -1
  %not.y = xor i32 %y, -1
  %result = and i32 %not.x, %not.y
  ret i32 %result
}

; CHECK-LABEL: @needless_mask(
; CHECK-NEXT:    %[[R:.+]] = lshr i32 %x, 24
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @needless_mask(i32 %x) {
  %half = lshr i32 %x, 16
  %top = lshr i32 %half, 8
  %result = and i32 %top, 255
  ret i32 %result
}
