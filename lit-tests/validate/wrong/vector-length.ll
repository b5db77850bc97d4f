; A predicated operation on more lanes than there are is undefined, though LLVM declares it `speculatable`.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"

define void @src(<2 x i32> %v) {
  ret void
}

define void @tgt(<2 x i32> %v) {
  %r = call <2 x i32> @llvm.vp.add.v2i32(<2 x i32> %v,<2 x i32> %v,<2 x i1> splat(i1 1),i32 3)
  ret void
}
