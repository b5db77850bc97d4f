; A reduction reads its lanes in one use, and the target reads them in two.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i2> @src(<2 x i2> %v0) {
b0:
  %v1 = call i2 @llvm.vector.reduce.add(<2 x i2> %v0)
  %v2 = insertelement <2 x i2> %v0, i2 %v1, i1 0
  ret <2 x i2> %v2
}

define <2 x i2> @tgt(<2 x i2> %v0) {
b0:
  %v1 = extractelement <2 x i2> %v0, i1 0
  %v2 = extractelement <2 x i2> %v0, i1 1
  %v3 = add i2 %v1, %v2
  %v4 = insertelement <2 x i2> %v0, i2 %v3, i1 0
  ret <2 x i2> %v4
}
