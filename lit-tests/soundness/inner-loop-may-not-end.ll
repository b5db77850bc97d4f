; An outer loop's mustprogress metadata does not let an inner loop go.
; RUN: %optimize %s | FileCheck %s

declare i1 @more()

; CHECK-LABEL: @nest(
; CHECK:       {{^}}inner:
; CHECK:         br i1 %{{.+}}, label %{{.+}}, label %inner
define void @nest(i32 %n) {
entry:
  br label %outer
outer:
  %again = call i1 @more()
  br label %inner
inner:
  %i = phi i32 [ 0, %outer ], [ %next, %inner ]
  %next = add i32 %i, 2
  %done = icmp eq i32 %next, %n
  br i1 %done, label %latch, label %inner
latch:
  br i1 %again, label %outer, label %exit, !llvm.loop !0
exit:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
