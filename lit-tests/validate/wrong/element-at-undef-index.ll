; An index that varies, but stays in range, makes no poison in the source.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i2 @src(<2 x i2> %v0, i2 %v1, i1 %v2) {
b0:
  %v3 = insertelement <2 x i2> %v0, i2 %v1, i1 %v2
  %v4 = insertelement <2 x i1> <i1 0, i1 0>, i1 %v2, i1 0
  %v5 = call i1 @llvm.vector.reduce.xor(<2 x i1> %v4)
  %v6 = extractelement <2 x i2> %v3, i1 %v5
  ret i2 %v6
}

define i2 @tgt(<2 x i2> range(i2 0, 1) %v0, i2 %v1, i1 %v2) {
b0:
  %v3 = insertelement <2 x i2> %v0, i2 %v1, i1 %v2
  %v4 = insertelement <2 x i1> <i1 0, i1 0>, i1 %v2, i1 0
  %v5 = call i1 @llvm.vector.reduce.xor(<2 x i1> %v4)
  %v6 = extractelement <2 x i2> %v3, i1 %v5
  ret i2 %v6
}
