; An axiom that reads a value twice applies only where that value cannot be undef.
; RUN: split-file %s %t
; RUN: %optimize -pegopt-data-branches -pegopt-axioms=%t/spread.axioms %t/in.ll | FileCheck %s

; CHECK-LABEL: @defined(
; CHECK-NOT:     urem
; CHECK-LABEL: @maybe_undef(
; CHECK-NEXT:    %[[R:.+]] = urem i8 %x, -56
; CHECK-NEXT:    ret i8 %[[R]]

;--- spread.axioms
remainder-by-test: (urem ?x ?c) => (umin ?x (sub ?x ?c)) if (const ?c) (icmp slt ?c 0)

;--- in.ll
define i8 @defined(i8 noundef %x) {
  %result = urem i8 %x, 200
  ret i8 %result
}

define i8 @maybe_undef(i8 %x) {
  %result = urem i8 %x, 200
  ret i8 %result
}
