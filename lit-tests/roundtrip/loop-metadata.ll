; Loop metadata stays on the back edge, whether the latch branches or only jumps.
; RUN: %verbatim %s

declare i1 @more()

define void @two_loops() {
entry:
  br label %first
first:
  %again = call i1 @more()
  br i1 %again, label %first, label %second, !llvm.loop !0
second:
  %continue = call i1 @more()
  br i1 %continue, label %latch, label %exit
latch:
  br label %second, !llvm.loop !2
exit:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.unroll.count", i32 4}
!2 = distinct !{!2, !3}
!3 = !{!"llvm.loop.mustprogress"}
