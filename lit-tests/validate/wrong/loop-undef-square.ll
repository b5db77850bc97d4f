; The target's variable is not the square of the source's, which starts undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(i8 noundef %a, i8 noundef %b) {
entry:
  br label %l
l:
  %s = phi i8 [undef, %entry], [%r, %l]
  %g = mul i8 %s, %s
  call void @use(i8 0)
  %r = call i8 @next()
  %m = call i1 @more()
  br i1 %m, label %l, label %e
e:
  ret void
}
define void @tgt(i8 noundef %a, i8 noundef %b) {
entry:
  %ab = mul i8 %a, %b
  br label %l
l:
  %t = phi i8 [%ab, %entry], [%q, %l]
  %k = and i8 %t, 2
  call void @use(i8 %k)
  %r = call i8 @next()
  %m = call i1 @more()
  %q = mul i8 %r, %r
  br i1 %m, label %l, label %e
e:
  ret void
}
declare void @use(i8)
declare noundef i8 @next()
declare noundef i1 @more()
