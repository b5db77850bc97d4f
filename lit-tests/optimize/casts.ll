; Extensions and truncations combine, and an operation is done at the width that is used.
; RUN: %optimize %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @extend_twice(
; CHECK-NEXT:    %[[R:.+]] = zext i8 %x to i64
; CHECK-NEXT:    ret i64 %[[R]]
define i64 @extend_twice(i8 %x) {
  %half = zext i8 %x to i16
  %result = sext i16 %half to i64
  ret i64 %result
}

; CHECK-LABEL: @narrow(
; CHECK-NEXT:    %[[R:.+]] = add i8 {{%x, %y|%y, %x}}
; CHECK-NEXT:    ret i8 %[[R]]
define i8 @narrow(i8 %x, i8 %y) {
  %wide.x = zext i8 %x to i32
  %wide.y = sext i8 %y to i32
  %sum = add i32 %wide.x, %wide.y
  %result = trunc i32 %sum to i8
  ret i8 %result
}
