; The source's callee makes poison that the target's does not, which is no undefined behaviour.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"

define range(i32 0, 2) i32 @f(i32 noundef %x) {
  ret i32 %x
}

define i32 @c(i32 noundef %x) {
  %r = call i32 @f(i32 %x)
  ret i32 0
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"

define noundef i32 @f(i32 noundef %x) {
  ret i32 %x
}

define i32 @c(i32 noundef %x) {
  %r = call i32 @f(i32 %x)
  %s = lshr i32 %r, 1
  ret i32 %s
}
