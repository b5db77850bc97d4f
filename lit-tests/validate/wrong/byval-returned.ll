; What a byval parameter returns is the copy.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare ptr @g(ptr byval(i32) returned)
define ptr @src(ptr %p) {
  %r = call ptr @g(ptr byval(i32) %p)
  ret ptr %r
}
define ptr @tgt(ptr %p) {
  %r = call ptr @g(ptr byval(i32) %p)
  ret ptr %p
}
