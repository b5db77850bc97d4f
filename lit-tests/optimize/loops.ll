; A variable that a loop never really changes is its first value.
; RUN: %optimize %s | FileCheck %s --implicit-check-not='= phi'

declare i1 @more(i32)

; CHECK-LABEL: @unchanging(
; CHECK:         call i1 @more(i32 %x)
; CHECK:         ret i32 %x
define i32 @unchanging(i32 noundef %x) {
entry:
  br label %loop
loop:
  %value = phi i32 [ %x, %entry ], [ %restored, %loop ]
  %again = call i1 @more(i32 %value)
  %raised = add i32 %value, 4
  %restored = sub i32 %raised, 4
  br i1 %again, label %loop, label %exit
exit:
  ret i32 %restored
}
