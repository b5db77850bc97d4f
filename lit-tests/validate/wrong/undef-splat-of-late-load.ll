; Both lanes come from one load, which turns out to hold an undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i8> @src(i8 noundef %a, i8 noundef %b, i1 noundef %c, ptr noundef %p, ptr noundef %q) {
entry:
  %u = and i8 undef, 3
  store i8 %u, ptr %p
  %x = select i1 %c, ptr %p, ptr %q
  %l = load i8, ptr %x
  %iv = insertelement <2 x i8> poison, i8 %l, i32 0
  %v = shufflevector <2 x i8> %iv, <2 x i8> poison, <2 x i32> zeroinitializer
  %r = select i1 %c, <2 x i8> %v, <2 x i8> zeroinitializer
  ret <2 x i8> %r
}
define <2 x i8> @tgt(i8 noundef %a, i8 noundef %b, i1 noundef %c, ptr noundef %p, ptr noundef %q) {
entry:
  %u = and i8 undef, 3
  store i8 %u, ptr %p
  %a3 = and i8 %a, 3
  %b3 = and i8 %b, 3
  %v0 = insertelement <2 x i8> poison, i8 %a3, i32 0
  %v1 = insertelement <2 x i8> %v0, i8 %b3, i32 1
  %r = select i1 %c, <2 x i8> %v1, <2 x i8> zeroinitializer
  ret <2 x i8> %r
}
