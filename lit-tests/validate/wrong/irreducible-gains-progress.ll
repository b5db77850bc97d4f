; A loop within a cycle of two entries gains the promise to end.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br i1 %a, label %A, label %B
A:
  br i1 %b, label %A, label %m
m:
  br label %B
B:
  br i1 %c, label %B, label %n, !llvm.loop !0
n:
  br i1 %a, label %x, label %A
x:
  ret void
}
define void @tgt(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br i1 %a, label %A, label %B
A:
  br i1 %b, label %A, label %m, !llvm.loop !2
m:
  br label %B
B:
  br i1 %c, label %B, label %n, !llvm.loop !0
n:
  br i1 %a, label %x, label %A
x:
  ret void
}
!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
!2 = distinct !{!2, !1}
