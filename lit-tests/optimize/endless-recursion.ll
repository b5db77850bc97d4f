; A promise to end that is left over from another loop does not pass to the loop that the recursion becomes.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @spin(
; CHECK:         mul i32
; CHECK-NOT:     call
; CHECK-NOT:     !llvm.loop
define void @spin(i32 %x) {
entry:
  %done = icmp eq i32 %x, 0
  br i1 %done, label %exit, label %again
again:
  %next = mul i32 %x, 3
  call void @spin(i32 %next)
  br label %exit, !llvm.loop !0
exit:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
