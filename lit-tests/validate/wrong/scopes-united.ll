; Only the two lists together cover the store's scopes.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p, ptr %q) {
  store i32 1, ptr %q, !alias.scope !5
  %x = load i32, ptr %p, !noalias !3
  %y = load i32, ptr %p, !noalias !4
  %r = add i32 %x, %y
  ret i32 %r
}
define i32 @tgt(ptr %p, ptr %q) {
  store i32 1, ptr %q, !alias.scope !5
  %x = load i32, ptr %p, !noalias !5
  %y = load i32, ptr %p, !noalias !5
  %r = add i32 %x, %y
  ret i32 %r
}
!0 = distinct !{!0}
!1 = distinct !{!1, !0}
!2 = distinct !{!2, !0}
!3 = !{!1}
!4 = !{!2}
!5 = !{!1, !2}
