; The callee returns its argument as another vector.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare <4 x i16> @f(<2 x i32> returned)
define <4 x i16> @src(<2 x i32> noundef %x) {
  %r = call <4 x i16> @f(<2 x i32> %x)
  ret <4 x i16> %r
}
define <4 x i16> @tgt(<2 x i32> noundef %x) {
  %r = call <4 x i16> @f(<2 x i32> %x)
  %c = bitcast <2 x i32> %x to <4 x i16>
  ret <4 x i16> %c
}
