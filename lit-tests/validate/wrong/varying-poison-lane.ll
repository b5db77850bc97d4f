; Which lane of the input is poison may differ between the two uses of it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i1> @src(<2 x i1> %v0) {
b0:
  %v1 = icmp sgt <2 x i1> %v0, <i1 1, i1 1>
  %v2 = select <2 x i1> %v1, <2 x i1> %v0, <2 x i1> <i1 1, i1 1>
  %v3 = freeze <2 x i1> %v2
  ret <2 x i1> %v3
}

define <2 x i1> @tgt(<2 x i1> %v0) {
b0:
  %v1 = icmp slt <2 x i1> %v0, <i1 1, i1 1>
  %v2 = select <2 x i1> %v1, <2 x i1> <i1 1, i1 1>, <2 x i1> %v0
  %v3 = freeze <2 x i1> %v2
  ret <2 x i1> %v3
}
