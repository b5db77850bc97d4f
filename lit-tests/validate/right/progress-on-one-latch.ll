; A promise on only one of two latches is none.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

define void @src(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br label %h
h:
  br i1 %a, label %h, label %l
l:
  br i1 %b, label %h, label %x
x:
  ret void
}
define void @tgt(i1 noundef %a, i1 noundef %b, i1 noundef %c) {
e:
  br label %h
h:
  br i1 %a, label %h, label %l, !llvm.loop !0
l:
  br i1 %b, label %h, label %x
x:
  ret void
}
!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
