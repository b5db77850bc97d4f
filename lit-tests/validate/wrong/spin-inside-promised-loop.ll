; The source spins after a loop that must end, and the target within it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br label %o
o:
  br i1 %a, label %s, label %l
l:
  br i1 %c, label %o, label %x, !llvm.loop !0
s:
  br i1 %b, label %s, label %x
x:
  ret void
}
define void @tgt(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br label %o
o:
  br i1 %a, label %s, label %l
s:
  br i1 %b, label %s, label %l
l:
  %done = phi i1 [true,%s],[false,%o]
  %go = select i1 %done, i1 false, i1 %c
  br i1 %go, label %o, label %x, !llvm.loop !0
x:
  ret void
}
!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
