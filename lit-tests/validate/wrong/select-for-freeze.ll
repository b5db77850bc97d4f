; A select on `undef` between constants is no frozen value.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i1> @src(<2 x i1> %v0) {
b0:
  %v1 = freeze <2 x i1> %v0
  %v2 = freeze <2 x i1> <i1 undef, i1 undef>
  ret <2 x i1> %v2
}

define <2 x i1> @tgt(<2 x i1> %v0) {
b0:
  %v1 = freeze <2 x i1> %v0
  %v2 = select i1 undef, <2 x i1> <i1 0, i1 0>, <2 x i1> <i1 1, i1 1>
  ret <2 x i1> %v2
}
