; A division stays below the test of its divisor, even where hoisting it would pay.
; RUN: %optimize -pegopt-effort=max -pegopt-size %s | FileCheck %s --implicit-check-not=udiv
; RUN: %run-alike %s

; CHECK-LABEL: @in_loop(
; CHECK:       {{^}}divide:
; CHECK-NEXT:    udiv i64 %x, %y
define i64 @in_loop(i64 %x, i64 %y) {
entry:
  %zero = icmp eq i64 %y, 0
  br label %loop
loop:
  %sum = phi i64 [ 0, %entry ], [ %next, %latch ]
  br i1 %zero, label %latch, label %divide
divide:
  %quotient = udiv i64 %x, %y
  br label %latch
latch:
  %step = phi i64 [ 1, %loop ], [ %quotient, %divide ]
  %next = add i64 %sum, %step
  %more = icmp ult i64 %next, 100
  br i1 %more, label %loop, label %exit
exit:
  ret i64 %next
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @in_loop(i64 50, i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @in_loop(i64 50, i64 7)
  call void @print(i64 %r1)
  ret i32 0
}
