; A counter that is only used scaled is replaced, and the loop computes what it did.
; RUN: %optimize %s | FileCheck %s --implicit-check-not='= mul'
; RUN: %run-alike %s

; CHECK-LABEL: @offsets(
; CHECK:         add i64 %{{.+}}, 40
define i64 @offsets(i64 %bits) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %left = phi i64 [ %bits, %entry ], [ %rest, %loop ]
  %scaled = mul i64 %i, 40
  %offset = add i64 %scaled, 16
  call void @print(i64 %offset)
  %next = add i64 %i, 1
  %rest = lshr i64 %left, 1
  %done = icmp eq i64 %rest, 0
  br i1 %done, label %exit, label %loop
exit:
  ret i64 %offset
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @offsets(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @offsets(i64 21)
  call void @print(i64 %r1)
  ret i32 0
}
