; The lanes of a splat come from one use.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i8> @src() {
  %z = zext i1 undef to i8
  %v = insertelement <2 x i8> poison, i8 %z, i32 0
  %r = shufflevector <2 x i8> %v, <2 x i8> poison, <2 x i32> zeroinitializer
  ret <2 x i8> %r
}
define <2 x i8> @tgt() {
  ret <2 x i8> <i8 0, i8 1>
}
