; Constants that meet lose nsw: 100 + 100 wraps in i8, though the source does not overflow for x = -100.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @regroup(
; CHECK-NEXT:    add i8 %x, -56
define i8 @regroup(i8 %x) {
  %once = add nsw i8 %x, 100
  %twice = add nsw i8 %once, 100
  ret i8 %twice
}
