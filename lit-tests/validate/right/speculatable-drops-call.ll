; A speculatable function has no effects, and so neither has its callee.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare void @f()
define void @src() speculatable {
  call void @f()
  ret void
}
define void @tgt() speculatable {
  ret void
}
