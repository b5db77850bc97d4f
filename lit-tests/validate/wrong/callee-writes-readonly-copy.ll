; The callee writes its byval copy, which the call says is readonly.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @f(ptr byval(i32) %p, i32 %x) {
  ret i32 %x
}
define i32 @c(ptr %q) {
  %r = call i32 @f(ptr readonly byval(i32) %q, i32 1)
  ret i32 %r
}

;--- target.ll
define i32 @f(ptr byval(i32) %p, i32 %x) {
  store i32 %x, ptr %p, align 1
  %v = load i32, ptr %p, align 1
  ret i32 %v
}
define i32 @c(ptr %q) {
  %r = call i32 @f(ptr readonly byval(i32) %q, i32 1)
  ret i32 %r
}
