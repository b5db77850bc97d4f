; A fast-math flag is added to a select whose lanes may share an undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x float> @src(<2 x float> %x) {
e:
  %c = fcmp olt <2 x float> %x, splat (float 1.0)
  %r = select <2 x i1> %c, <2 x float> %x, <2 x float> splat (float 1.0)
  ret <2 x float> %r
}

define <2 x float> @tgt(<2 x float> %x) {
e:
  %c = fcmp olt <2 x float> %x, splat (float 1.0)
  %r = select nsz <2 x i1> %c, <2 x float> %x, <2 x float> splat (float 1.0)
  ret <2 x float> %r
}
