; A store that is overwritten before anything can read it goes.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @overwritten(
; CHECK-NEXT:    store i32 %y, ptr %p
; CHECK-NEXT:    ret void
define void @overwritten(ptr %p, i32 %x, i32 %y) {
  store i32 %x, ptr %p
  store i32 %y, ptr %p
  ret void
}
