; A call that is not reached does not show that the loop's variable is not undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i16 @src(i32 noundef %n, i1 noundef %c) {
e:
  %u = zext i8 undef to i16
  br label %h
h:
  %a = phi i16 [%u,%e],[%a2,%l]
  %i = phi i32 [0,%e],[%j,%l]
  br i1 %c, label %g, label %l
g:
  %nn = call noundef i16 @llvm.bswap.i16(i16 %a)
  call void @use(i32 0)
  br label %l
l:
  %a2 = call i16 @llvm.bswap.i16(i16 %a)
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x, label %h
x:
  ret i16 0
}
define i16 @tgt(i32 noundef %n, i1 noundef %c) {
e:
  %u0 = zext i8 undef to i16
  %u = call i16 @llvm.bswap.i16(i16 %u0)
  br label %h
h:
  %a = phi i16 [%u,%e],[%a2,%l]
  %i = phi i32 [0,%e],[%j,%l]
  br i1 %c, label %g, label %l
g:
  call void @use(i32 0)
  br label %l
l:
  %a2 = call i16 @llvm.bswap.i16(i16 %a)
  %j = add i32 %i, 1
  %k = icmp eq i32 %i, %n
  br i1 %k, label %x, label %h
x:
  %r = sub i16 %a, %a
  ret i16 %r
}
declare void @use(i32)
