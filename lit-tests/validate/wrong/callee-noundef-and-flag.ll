; A call's `nnan` makes poison, whatever the callee gains.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"

define float @f(float noundef %x) {
  ret float %x
}

define float @c(float noundef %x) {
  %r = call nnan float @f(float %x)
  %z = freeze float %r
  ret float %z
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"

define noundef float @f(float noundef %x) {
  ret float %x
}

define float @c(float noundef %x) {
  %r = call nnan float @f(float %x)
  ret float %r
}
