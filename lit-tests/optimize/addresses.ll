; Constant offsets add up, and no offset is no instruction.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @add_up(
; CHECK-NEXT:    %[[R:.+]] = getelementptr i8, ptr %p, i64 20
; CHECK-NEXT:    ret ptr %[[R]]
define ptr @add_up(ptr %p) {
  %row = getelementptr i64, ptr %p, i64 -8
  %column = getelementptr i64, ptr %row, i64 9
  %element = getelementptr i64, ptr %column, i64 1
  %field = getelementptr { i32, i32 }, ptr %element, i64 0, i32 1
  ret ptr %field
}

; CHECK-LABEL: @there_and_back(
; CHECK-NEXT:    ret ptr %p
define ptr @there_and_back(ptr %p) {
  %there = getelementptr i32, ptr %p, i64 3
  %back = getelementptr i8, ptr %there, i64 -12
  ret ptr %back
}
