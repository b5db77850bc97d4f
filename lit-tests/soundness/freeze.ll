; A freeze stays between a value and its users.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @frozen_once(
; CHECK-NEXT:    %[[FROZEN:.+]] = freeze i32 %x
; CHECK-NEXT:    ret i32 %[[FROZEN]]
define i32 @frozen_once(i32 %x) {
  %frozen = freeze i32 %x
  %result = add i32 %frozen, 0
  ret i32 %result
}
