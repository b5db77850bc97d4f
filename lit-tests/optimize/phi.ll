; Choices that are no choices go, and a shared operation moves out of the arms.
; RUN: %optimize -pegopt-size %s | FileCheck %s

; CHECK-LABEL: @equal_either_way(
; CHECK-NEXT:    ret i32 %y
define i32 @equal_either_way(i32 %x, i32 %y) {
  %same = icmp eq i32 %x, %y
  %result = select i1 %same, i32 %x, i32 %y
  ret i32 %result
}

; CHECK-LABEL: @asked_twice(
; CHECK-NEXT:    %[[R:.+]] = select i1 %c, i32 %x, i32 %z
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @asked_twice(i1 %c, i32 %x, i32 %y, i32 %z) {
  %inner = select i1 %c, i32 %x, i32 %y
  %result = select i1 %c, i32 %inner, i32 %z
  ret i32 %result
}

; CHECK-LABEL: @shared_operation(
; CHECK-NEXT:    %[[CHOSEN:.+]] = select i1 %c, i32 %x, i32 %y
; CHECK-NEXT:    %[[R:.+]] = xor i32 %[[CHOSEN]], 9
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @shared_operation(i1 %c, i32 %x, i32 %y) {
  %left = xor i32 %x, 9
  %right = xor i32 %y, 9
  %result = select i1 %c, i32 %left, i32 %right
  ret i32 %result
}

; CHECK-LABEL: @is_its_condition(
; CHECK-NEXT:  entry:
; CHECK-NEXT:    ret i1 %c
define i1 @is_its_condition(i1 %c) {
entry:
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %result = phi i1 [ false, %entry ], [ true, %then ]
  ret i1 %result
}
