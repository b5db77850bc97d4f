; A fast-math flag is added to an operation whose two operands are one value.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define float @src(float %x, float %y) {
e:
  %r = fadd float %x, %x
  ret float %r
}

define float @tgt(float %x, float %y) {
e:
  %r = fadd nsz float %x, %x
  ret float %r
}
