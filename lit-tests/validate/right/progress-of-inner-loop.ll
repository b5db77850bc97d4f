; A loop that must end does, and is not to blame for the endless one around it.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

define void @src() {
e:
  br label %i
i:
  br label %i
}

define void @tgt() {
e:
  br label %o
o:
  br label %l
l:
  br i1 false, label %l, label %i, !llvm.loop !0
i:
  br label %o
}
!0 = distinct !{!0, !9}
!9 = !{!"llvm.loop.mustprogress"}
