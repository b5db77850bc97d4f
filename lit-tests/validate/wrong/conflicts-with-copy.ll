; An access that is `!noalias` with its own scope conflicts with a second one like it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

!7 = distinct !{!7}
!8 = distinct !{!8,!7}
!9 = !{!8}

define i32 @src(ptr %p) {
  store i32 0, ptr %p, !alias.scope !9, !noalias !9
  ret i32 0
}

define i32 @tgt(ptr %p) {
  store i32 0, ptr %p, !alias.scope !9, !noalias !9
  %v = load i32, ptr %p, !alias.scope !9, !noalias !9
  ret i32 %v
}
