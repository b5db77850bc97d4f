; The source has one poison lane, and the target may have two.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i8> @src(i1 %c) {
entry:
  %z = zext i1 %c to i8
  %iv = insertelement <2 x i8> poison, i8 %z, i32 0
  %v = shufflevector <2 x i8> %iv, <2 x i8> poison, <2 x i32> zeroinitializer
  %f = xor <2 x i8> %v, <i8 0, i8 1>
  %w = add nuw <2 x i8> %f, <i8 255, i8 255>
  %o = and <2 x i8> %w, zeroinitializer
  %r = add <2 x i8> %o, undef
  ret <2 x i8> %r
}
define <2 x i8> @tgt(i1 %c) {
entry:
  %z = zext i1 %c to i8
  %iv = insertelement <2 x i8> poison, i8 %z, i32 0
  %v = shufflevector <2 x i8> %iv, <2 x i8> poison, <2 x i32> zeroinitializer
  %f = xor <2 x i8> %v, <i8 0, i8 1>
  %w = add nuw <2 x i8> %f, <i8 255, i8 255>
  %o = and <2 x i8> %w, zeroinitializer
  %r = add <2 x i8> %o, undef
  %t = shufflevector <2 x i8> %r, <2 x i8> %r, <2 x i32> <i32 0, i32 3>
  ret <2 x i8> %t
}
