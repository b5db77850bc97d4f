; Two uses of a vector may disagree on which lane is poison.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i8> @src() {
  %v = select i1 undef,<2 x i8> <i8 poison,i8 0>,<2 x i8> <i8 0,i8 poison>
  ret <2 x i8> %v
}

define <2 x i8> @tgt() {
  %v = select i1 undef,<2 x i8> <i8 poison,i8 0>,<2 x i8> <i8 0,i8 poison>
  %r = shufflevector <2 x i8> %v,<2 x i8> %v,<2 x i32> <i32 0,i32 3>
  ret <2 x i8> %r
}
