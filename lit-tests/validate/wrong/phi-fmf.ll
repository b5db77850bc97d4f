; The target's phi has nnan where the source's has only nsz, so a NaN argument gives poison.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define float @src(i1 %c, float %x, float %y) {
  br i1 %c, label %a, label %j
a:
  br label %j
j:
  %r = phi nsz float [%x, %a], [%y, %0]
  ret float %r
}
define float @tgt(i1 %c, float %x, float %y) {
  br i1 %c, label %a, label %j
a:
  br label %j
j:
  %r = phi nnan float [%x, %a], [%y, %0]
  ret float %r
}
