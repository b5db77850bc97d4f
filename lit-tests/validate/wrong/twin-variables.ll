; Two variables of a loop that start at one undef do not stay a fixed distance apart.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 %x) {
e:
  br label %l
l:
  %a = phi i8 [%x, %e], [%a1, %l]
  %b = phi i8 [%x, %e], [%b1, %l]
  %a1 = add i8 %a, 2
  %b7 = add i8 %b, 7
  call void @u(i8 %b7)
  %b0 = add i8 %b, 2
  %b1 = and i8 %b0, -1
  %k = call i1 @c()
  br i1 %k, label %l, label %o
o:
  %z = and i8 %a, 0
  %t = add i8 %z, 7
  ret i8 %t
}

define i8 @tgt(i8 %x) {
e:
  %x7 = add i8 %x, 7
  br label %l
l:
  %a = phi i8 [%x, %e], [%a1, %l]
  %b = phi i8 [%x7, %e], [%b1, %l]
  %a1 = add i8 %a, 2
  call void @u(i8 %b)
  %b1 = add i8 %b, 2
  %k = call i1 @c()
  br i1 %k, label %l, label %o
o:
  %t = sub i8 %b, %a
  ret i8 %t
}
declare void @u(i8)
declare noundef i1 @c()
