; Each function is one step of -opt-bisect-limit, and those past the limit are left alone.
; RUN: %opt -passes=pegopt -opt-bisect-limit=1 -pegopt-stats=/dev/stdout -S %s 2>%t | FileCheck %s
; RUN: FileCheck %s --input-file %t --check-prefix=STEPS

; STEPS:      BISECT: running pass (1) pegopt on first
; STEPS-NEXT: BISECT: NOT running pass (2) pegopt on second

; CHECK: "function":"second","outcome":"skipped","reason":"the bisection limit was reached"

; CHECK-LABEL: @first(
; CHECK-NEXT:    ret i32 %x
define i32 @first(i32 %x) {
  %same = add i32 %x, 0
  ret i32 %same
}

; CHECK-LABEL: @second(
; CHECK-NEXT:    add i32 %x, 0
define i32 @second(i32 %x) {
  %same = add i32 %x, 0
  ret i32 %same
}
