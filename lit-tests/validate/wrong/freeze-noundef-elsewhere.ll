; The source's freeze is of a value that is noundef only on its own path.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i16 @src(i1 noundef %c, i16 noundef %z) {
e:
  %u = zext i8 undef to i16
  %y = add nsw i16 %z, 1
  br i1 %c, label %g, label %x
g:
  %b = call noundef i16 @llvm.bswap.i16(i16 %u)
  %v = add i16 %b, %y
  %f = freeze i16 %v
  ret i16 %f
x:
  %r = and i16 %y, 0
  ret i16 %r
}
define i16 @tgt(i1 noundef %c, i16 noundef %z) {
e:
  %u = zext i8 undef to i16
  %y = add nsw i16 %z, 1
  %b = call i16 @llvm.bswap.i16(i16 %u)
  %v = add i16 %b, %y
  %f = freeze i16 %v
  br i1 %c, label %g, label %x
g:
  ret i16 %f
x:
  %r = sub i16 %f, %v
  ret i16 %r
}
