; A load takes the value that was stored, past stores to other offsets and to other objects.
; RUN: %optimize %s | FileCheck %s --implicit-check-not='= load'

@first = global i32 0
@second = global i32 0

; CHECK-LABEL: @other_offset(
; CHECK-COUNT-2: store
; CHECK-NEXT:    ret i32 %x
define i32 @other_offset(ptr %p, i32 %x) {
  store i32 %x, ptr %p
  %next = getelementptr i8, ptr %p, i64 4
  store i32 0, ptr %next
  %result = load i32, ptr %p
  ret i32 %result
}

; CHECK-LABEL: @other_object(
; CHECK-COUNT-2: store
; CHECK-NEXT:    ret i32 %x
define i32 @other_object(i32 %x) {
  store i32 %x, ptr @first
  store i32 0, ptr @second
  %result = load i32, ptr @first
  ret i32 %result
}
