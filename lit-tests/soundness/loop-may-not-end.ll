; Without mustprogress, a loop that nothing needs stays: for odd %n it never ends.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @wait(
; CHECK:       {{^}}loop:
; CHECK:         br i1 %{{.+}}, label %exit, label %loop
define i32 @wait(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 2
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %n
}
