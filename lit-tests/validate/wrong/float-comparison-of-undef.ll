; A comparison reads its undef once, so it is never greater than infinity.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src(i32 noundef %a,i32 noundef %b) {
e:
  %r = fcmp ogt float undef,0x7FF0000000000000
  ret i1 %r
}

define i1 @tgt(i32 noundef %a,i32 noundef %b) {
e:
  %m = and i32 %a,2147483647
  %n = icmp ule i32 %m,2139095040
  %k = and i32 %b,2147483647
  %s = ashr i32 %b,31
  %x = xor i32 %k,%s
  %y = sub i32 %x,%s
  %g = icmp sgt i32 %y,2139095040
  %r = and i1 %n,%g
  ret i1 %r
}
