; An operation that chooses a NaN is repeated, and its two operands are one value.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @use(...)

define void @src(float %x) {
e:
  %a = fadd float %x, %x
  call void (...) @use(float %a, float %a)
  ret void
}

define void @tgt(float %x) {
e:
  %a = fadd float %x, %x
  %b = fadd float %x, %x
  call void (...) @use(float %a, float %b)
  ret void
}
