; The callee returns its argument as a vector of fewer lanes.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare <2 x i32> @f(<4 x i16> returned)
define <2 x i32> @src(<4 x i16> noundef %x) {
  %r = call <2 x i32> @f(<4 x i16> %x)
  ret <2 x i32> %r
}
define <2 x i32> @tgt(<4 x i16> noundef %x) {
  %r = call <2 x i32> @f(<4 x i16> %x)
  %c = bitcast <4 x i16> %x to <2 x i32>
  ret <2 x i32> %c
}
