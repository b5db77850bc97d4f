; A second use of a vector may have its poison in another lane than the first.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i2> @src(<2 x i2> %v0, <2 x i2> noundef %v2, <2 x i2> %v3) {
b0:
  %v1 = trunc nuw <2 x i2> %v0 to <2 x i1>
  %v10 = freeze <2 x i2> %v2
  %v4 = srem <2 x i2> %v10, %v3
  %v5 = call <2 x i2> @llvm.fshr(<2 x i2> %v0, <2 x i2> <i2 3, i2 3>, <2 x i2> <i2 3, i2 1>)
  %v6 = or <2 x i2> %v4, %v5
  %v7 = bitcast i4 15 to <2 x i2>
  %v8 = call range(i2 0, 1) <2 x i2> @llvm.smin(<2 x i2> %v6, <2 x i2> %v7)
  %v9 = select <2 x i1> %v1, <2 x i2> <i2 undef, i2 undef>, <2 x i2> %v8
  ret <2 x i2> %v9
}

define <2 x i2> @tgt(<2 x i2> %v0, <2 x i2> noundef %v2, <2 x i2> %v3) {
b0:
  %v1 = trunc nuw <2 x i2> %v0 to <2 x i1>
  %v4 = srem <2 x i2> %v2, %v3
  %v5 = call <2 x i2> @llvm.fshr(<2 x i2> %v0, <2 x i2> <i2 3, i2 3>, <2 x i2> <i2 3, i2 1>)
  %v6 = or <2 x i2> %v4, %v5
  %v7 = bitcast i4 15 to <2 x i2>
  %v8 = call range(i2 0, 1) <2 x i2> @llvm.smin(<2 x i2> %v6, <2 x i2> %v7)
  %v9 = select <2 x i1> %v1, <2 x i2> %v0, <2 x i2> %v8
  ret <2 x i2> %v9
}
