; The source's lanes are all equal, and the target repeats two undefs.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <4 x i8> @src() {
  %a = or i8 undef, 1
  %s0 = insertelement <4 x i8> poison, i8 %a, i32 0
  %s = shufflevector <4 x i8> %s0, <4 x i8> poison, <4 x i32> zeroinitializer
  ret <4 x i8> %s
}
define <4 x i8> @tgt() {
  %v = or <2 x i8> undef, splat (i8 1)
  %s = shufflevector <2 x i8> %v, <2 x i8> poison, <4 x i32> <i32 0, i32 0, i32 1, i32 1>
  ret <4 x i8> %s
}
