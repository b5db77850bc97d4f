; A store of what was just loaded from the same place goes.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @put_back(
; CHECK-NEXT:    %[[VALUE:.+]] = load i32, ptr %p
; CHECK-NEXT:    ret i32 %[[VALUE]]
define i32 @put_back(ptr %p) {
  %value = load i32, ptr %p
  store i32 %value, ptr %p
  ret i32 %value
}
