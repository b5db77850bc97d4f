; The source's variable is one undef, and the target's lanes are two.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define <2 x i8> @src(i32 noundef %n) {
e:
  %u = and i8 undef, 3
  br label %h
h:
  %i = phi i32 [0,%e],[%j,%l]
  %a = phi i8 [%u,%e],[%b,%l]
  %b = add i8 %a, 1
  br label %l
l:
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x_, label %h
x_:
  %c = icmp eq i8 %a, 0
  %r = select i1 %c, <2 x i8> splat (i8 1), <2 x i8> splat (i8 2)
  ret <2 x i8> %r
}
define <2 x i8> @tgt(i32 noundef %n) {
e:
  %u = and <2 x i8> undef, splat (i8 3)
  br label %h
h:
  %i = phi i32 [0,%e],[%j,%l]
  %a = phi <2 x i8> [%u,%e],[%b,%l]
  %b = add <2 x i8> %a, splat (i8 1)
  br label %l
l:
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x_, label %h
x_:
  %c = icmp eq <2 x i8> %a, zeroinitializer
  %r = select <2 x i1> %c, <2 x i8> splat (i8 1), <2 x i8> splat (i8 2)
  ret <2 x i8> %r
}
