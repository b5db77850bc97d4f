; The source doubles one NaN, and the target adds up one from each iteration.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(i32 noundef %n, float noundef %x) {
e:
  br label %h
h:
  %i = phi i32 [0,%e],[%j,%l]
  call void @use(i32 %i)
  br label %l
l:
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x_, label %h
x_:
  %f = fadd float %x, 1.0
  %b = bitcast float %f to i32
  %m = mul i32 %i, %b
  %r = add i32 %m, %b
  ret i32 %r
}
define i32 @tgt(i32 noundef %n, float noundef %x) {
e:
  br label %h
h:
  %i = phi i32 [0,%e],[%j,%l]
  %t = phi i32 [0,%e],[%u,%l]
  call void @use(i32 %i)
  %f = fadd float %x, 1.0
  %b = bitcast float %f to i32
  %u = add i32 %t, %b
  br label %l
l:
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x_, label %h
x_:
  ret i32 %u
}
declare void @use(i32)
