; Two shuffles bring two undefs to the same lane.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <3 x i8> @src() {
entry:
  %u = and <2 x i8> undef, <i8 3, i8 3>
  %r = shufflevector <2 x i8> %u, <2 x i8> poison, <3 x i32> zeroinitializer
  ret <3 x i8> %r
}
define <3 x i8> @tgt() {
entry:
  %u = and <2 x i8> undef, <i8 3, i8 3>
  %v = shufflevector <2 x i8> %u, <2 x i8> poison, <3 x i32> <i32 1, i32 0, i32 0>
  %r = shufflevector <3 x i8> %v, <3 x i8> poison, <3 x i32> <i32 0, i32 0, i32 1>
  ret <3 x i8> %r
}
