; All lanes of the mask come from one use of the undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i1> @src(i8 noundef %a, i8 noundef %b) {
  %r = call <2 x i1> @llvm.get.active.lane.mask.v2i1.i8(i8 undef, i8 2)
  ret <2 x i1> %r
}
define <2 x i1> @tgt(i8 noundef %a, i8 noundef %b) {
  %p = call <2 x i1> @llvm.get.active.lane.mask.v2i1.i8(i8 %a, i8 2)
  %q = call <2 x i1> @llvm.get.active.lane.mask.v2i1.i8(i8 %b, i8 2)
  %r = shufflevector <2 x i1> %p, <2 x i1> %q, <2 x i32> <i32 0, i32 3>
  ret <2 x i1> %r
}
