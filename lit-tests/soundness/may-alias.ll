; A load is not forwarded past a store that may overlap it, and a store is not dead if a load may see it.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @other_pointer(
; CHECK:         store i32 2, ptr %q
; CHECK-NEXT:    %[[R:.+]] = load i32, ptr %p
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @other_pointer(ptr %p, ptr %q) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  %result = load i32, ptr %p
  ret i32 %result
}

; CHECK-LABEL: @last_byte(
; CHECK:         store i8 2
; CHECK-NEXT:    %[[R:.+]] = load i32, ptr %p
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @last_byte(ptr %p) {
  store i32 1, ptr %p
  %last = getelementptr i8, ptr %p, i64 3
  store i8 2, ptr %last
  %result = load i32, ptr %p
  ret i32 %result
}

; CHECK-LABEL: @seen_between(
; CHECK-NEXT:    store i32 1, ptr %p
; CHECK-NEXT:    load i32, ptr %q
; CHECK-NEXT:    store i32 2, ptr %p
define i32 @seen_between(ptr %p, ptr %q) {
  store i32 1, ptr %p
  %seen = load i32, ptr %q
  store i32 2, ptr %p
  ret i32 %seen
}

; CHECK-LABEL: @partly_overwritten(
; CHECK-NEXT:    store i32 -1, ptr %p
; CHECK-NEXT:    store i8 2, ptr %p
define void @partly_overwritten(ptr %p) {
  store i32 -1, ptr %p
  store i8 2, ptr %p
  ret void
}
