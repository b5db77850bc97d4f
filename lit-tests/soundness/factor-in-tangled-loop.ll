; A sum that an inner cycle with two entries can compute again is not factored.
; RUN: %optimize -pegopt-unchecked %s | FileCheck %s

; CHECK:      {{^}}a:
; CHECK-NEXT:   call i32 @get()
; CHECK:        mul i32 %e, %m
; CHECK:      {{^}}done:
target triple = "x86_64-unknown-linux-gnu"
declare i32 @get()
declare i1 @more()
define i32 @f(i32 noundef %m) {
entry:
  br label %head
head:
  %x = phi i32 [ 0, %entry ], [ %next, %latch ]
  %c = call i1 @more()
  br i1 %c, label %a, label %b
a:
  %e = call i32 @get()
  %p = mul i32 %e, %m
  %next = add i32 %x, %p
  %d = call i1 @more()
  br i1 %d, label %b, label %latch
b:
  %u = call i32 @get()
  br label %a
latch:
  %g = call i1 @more()
  br i1 %g, label %head, label %done
done:
  ret i32 %next
}
