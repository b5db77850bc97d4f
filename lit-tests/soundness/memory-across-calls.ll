; A call may change what was stored, and even one that only reads sees the first of two stores.
; RUN: %optimize %s | FileCheck %s

declare void @unknown()
declare i32 @reader() nounwind willreturn memory(read)

; CHECK-LABEL: @clobbered(
; CHECK:         call void @unknown()
; CHECK-NEXT:    %[[R:.+]] = load i32, ptr %p
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @clobbered(ptr %p) {
  store i32 1, ptr %p
  call void @unknown()
  %result = load i32, ptr %p
  ret i32 %result
}

; CHECK-LABEL: @observed(
; CHECK-NEXT:    store i32 1, ptr %p
; CHECK-NEXT:    call i32 @reader()
; CHECK-NEXT:    store i32 2, ptr %p
define i32 @observed(ptr %p) {
  store i32 1, ptr %p
  %seen = call i32 @reader()
  store i32 2, ptr %p
  ret i32 %seen
}
