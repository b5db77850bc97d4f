; The musttail call passes on a pointer that it does not name.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare i8 @f(ptr readnone, ...) memory(argmem: read) nounwind willreturn
define i8 @src(ptr dead_on_return %p, ...) "thunk" {
  store i8 1, ptr %p
  %r = musttail call i8 (ptr, ...) @f(ptr %p, ...)
  ret i8 %r
}
define i8 @tgt(ptr dead_on_return %p, ...) "thunk" {
  %r = musttail call i8 (ptr, ...) @f(ptr %p, ...)
  ret i8 %r
}
