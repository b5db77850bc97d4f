; Without align, a predicated load needs the alignment of its vector.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <4 x i32> @src(ptr %p, <4 x i1> %m) {
  %v = call <4 x i32> @llvm.vp.load(ptr align 1 %p, <4 x i1> %m, i32 4)
  ret <4 x i32> %v
}
define <4 x i32> @tgt(ptr %p, <4 x i1> %m) {
  %v = call <4 x i32> @llvm.vp.load(ptr %p, <4 x i1> %m, i32 4)
  ret <4 x i32> %v
}
