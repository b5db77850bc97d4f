; Each use of a vector that was built with an undef index may have its poison in another lane.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare <2 x i1> @input.v2i1() nounwind nofree nosync memory(inaccessiblemem: readwrite)
declare void @observe.v2i1(<2 x i1>) nounwind nofree nosync memory(inaccessiblemem: readwrite)

define <2 x i1> @src(<2 x i1> %v0, i1 %v3, i2 %v4) {
b0:
  call void @observe.v2i1(<2 x i1> %v0)
  %v2 = call <2 x i1> @input.v2i1()
  %v5 = insertelement <2 x i1> %v2, i1 %v3, i2 %v4
  %v6 = or disjoint <2 x i1> %v5, %v5
  ret <2 x i1> %v6
}

define <2 x i1> @tgt(<2 x i1> %v0, i1 range(i1 0, 1) %v3, i2 %v4) {
b0:
  call void @observe.v2i1(<2 x i1> %v0)
  %v2 = call <2 x i1> @input.v2i1()
  %v5 = insertelement <2 x i1> %v2, i1 %v3, i2 %v4
  %v6 = or disjoint <2 x i1> %v5, %v5
  ret <2 x i1> %v6
}
