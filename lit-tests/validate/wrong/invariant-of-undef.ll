; A counter is no less than its first value, unless the two resolve an undef in different ways.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src(i8 %x) {
e:
  br label %l
l:
  %a = phi i8 [%x, %e], [%a1, %l]
  %a1 = add nsw i8 %a, 1
  %k = call i1 @c()
  br i1 %k, label %l, label %o
o:
  %m = or i8 %a, %x
  %t = icmp sge i8 %m, -128
  ret i1 %t
}

define i1 @tgt(i8 %x) {
e:
  br label %l
l:
  %a = phi i8 [%x, %e], [%a1, %l]
  %a1 = add nsw i8 %a, 1
  %k = call i1 @c()
  br i1 %k, label %l, label %o
o:
  %t = icmp sge i8 %a, %x
  ret i1 %t
}
declare noundef i1 @c()
