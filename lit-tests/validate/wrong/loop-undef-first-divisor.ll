; Both lanes of the source's first divisor come from one use of the undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(i8 noundef %a, i8 noundef %b, i8 noundef %y) {
entry:
  %u = and i8 undef, 7
  %yv = insertelement <2 x i8> zeroinitializer, i8 %y, i32 1
  br label %l
l:
  %s = phi i8 [%u, %entry], [%r, %l]
  %iv = insertelement <2 x i8> poison, i8 %s, i32 0
  %v = shufflevector <2 x i8> %iv, <2 x i8> poison, <2 x i32> zeroinitializer
  %w = xor <2 x i8> %v, %yv
  %d = call i8 @llvm.vector.reduce.or.v2i8(<2 x i8> %w)
  %q = udiv i8 1, %d
  %r = call i8 @next()
  %m = call i1 @more()
  br i1 %m, label %l, label %e
e:
  ret void
}
define void @tgt(i8 noundef %a, i8 noundef %b, i8 noundef %y) {
entry:
  %a7 = and i8 %a, 7
  %b7 = and i8 %b, 7
  %n = xor i8 %b7, %y
  %d = or i8 %a7, %n
  %q = udiv i8 1, %d
  br label %l
l:
  %r = call i8 @next()
  %m = call i1 @more()
  br i1 %m, label %l, label %e
e:
  ret void
}
declare noundef i8 @next()
declare noundef i1 @more()
