; Volatile accesses are neither forwarded, merged nor dropped.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @port(
; CHECK-NEXT:    store volatile i32 1, ptr %p
; CHECK-NEXT:    store volatile i32 2, ptr %p
; CHECK-NEXT:    %[[A:.+]] = load volatile i32, ptr %p
; CHECK-NEXT:    %[[B:.+]] = load volatile i32, ptr %p
; CHECK-NEXT:    store volatile i32 %[[B]], ptr %p
; CHECK-NEXT:    sub i32 %[[A]], %[[B]]
define i32 @port(ptr %p) {
  store volatile i32 1, ptr %p
  store volatile i32 2, ptr %p
  %a = load volatile i32, ptr %p
  %b = load volatile i32, ptr %p
  store volatile i32 %b, ptr %p
  %change = sub i32 %a, %b
  ret i32 %change
}
