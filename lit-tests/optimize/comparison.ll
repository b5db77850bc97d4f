; Negations, addends and extensions move out of comparisons.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @negated(
; CHECK-NEXT:    %[[R:.+]] = icmp {{sge i32 %x, %y|sle i32 %y, %x}}
; CHECK-NEXT:    ret i1 %[[R]]
define i1 @negated(i32 %x, i32 %y) {
  %less = icmp slt i32 %x, %y
  %result = xor i1 %less, true
  ret i1 %result
}

; CHECK-LABEL: @addend(
; CHECK-NEXT:    %[[R:.+]] = icmp eq i32 %x, 7
; CHECK-NEXT:    ret i1 %[[R]]
define i1 @addend(i32 %x) {
  %raised = add i32 %x, 3
  %result = icmp eq i32 %raised, 10
  ret i1 %result
}

; CHECK-LABEL: @extended(
; CHECK-NEXT:    %[[R:.+]] = icmp {{ult i8 %x, %y|ugt i8 %y, %x}}
; CHECK-NEXT:    ret i1 %[[R]]
define i1 @extended(i8 %x, i8 %y) {
  %wide.x = zext i8 %x to i32
  %wide.y = zext i8 %y to i32
  %result = icmp slt i32 %wide.x, %wide.y
  ret i1 %result
}
