; A loop that must progress and that nothing needs goes, whether the function or the loop says so.
; RUN: %optimize %s | FileCheck %s --implicit-check-not='= phi' --implicit-check-not='br i1'

; CHECK-LABEL: @by_attribute(
; CHECK:         ret i32 %n
define i32 @by_attribute(i32 %n) mustprogress {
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

; CHECK-LABEL: @by_metadata(
; CHECK:         ret i32 %n
define i32 @by_metadata(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 2
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop, !llvm.loop !0
exit:
  ret i32 %n
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
