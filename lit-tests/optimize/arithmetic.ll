; Sums cancel, constants meet, products factor, and division by a power of two is a shift.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @cancel(
; CHECK-NEXT:    ret i32 %x
define i32 @cancel(i32 %x, i32 %y) {
  %sum = add i32 %x, %y
  %result = sub i32 %sum, %y
  ret i32 %result
}

; CHECK-LABEL: @gather(
; CHECK-NEXT:    %[[R:.+]] = add i32 %x, 7
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @gather(i32 %x) {
  %raised = add i32 %x, 10
  %result = sub i32 %raised, 3
  ret i32 %result
}

; CHECK-LABEL: @factor(
; CHECK-NEXT:    add i32 {{%x, %y|%y, %x}}
; CHECK-NEXT:    %[[R:.+]] = mul i32 {{.*}}%m
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @factor(i32 noundef %x, i32 noundef %y, i32 noundef %m) {
  %xm = mul i32 %x, %m
  %ym = mul i32 %m, %y
  %result = add i32 %xm, %ym
  ret i32 %result
}

; CHECK-LABEL: @divide(
; CHECK-NEXT:    %[[R:.+]] = lshr i32 %x, 4
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @divide(i32 %x) {
  %result = udiv i32 %x, 16
  ret i32 %result
}
