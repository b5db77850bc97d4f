; An optnone function is left alone, and the statistics say why.
; RUN: %opt -passes=pegopt -pegopt-stats=/dev/stdout -S %s | FileCheck %s

; CHECK: "function":"kept","outcome":"skipped","reason":"the function is optnone"

; CHECK-LABEL: @kept(
; CHECK-NEXT:    add i32 %x, 0
define i32 @kept(i32 %x) noinline optnone {
  %same = add i32 %x, 0
  ret i32 %same
}

; CHECK-LABEL: @optimized(
; CHECK-NEXT:    ret i32 %x
define i32 @optimized(i32 %x) {
  %same = add i32 %x, 0
  ret i32 %same
}
