; A three-way comparison reads its undef once, so it cannot be both less and greater.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 noundef %a,i8 noundef %b) {
e:
  %u = and i8 undef,8
  %r = call i8 @llvm.ucmp.i8.i8(i8 %u,i8 5)
  ret i8 %r
}

define i8 @tgt(i8 noundef %a,i8 noundef %b) {
e:
  %p = and i8 %a,8
  %q = and i8 %b,8
  %g = icmp ugt i8 %p,5
  %l = icmp ult i8 %q,5
  %x = zext i1 %g to i8
  %y = zext i1 %l to i8
  %r = sub i8 %x,%y
  ret i8 %r
}
