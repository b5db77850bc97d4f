; Whether an index is in range depends on how an undef is resolved.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i8 %x,i8 noundef %y) {
  %z = and i8 %x,0
  %r = add i8 %z,%y
  ret i8 %r
}

define i8 @tgt(i8 %x,i8 noundef %y) {
  %v = insertelement <1 x i8> poison,i8 %y,i8 0
  %a = extractelement <1 x i8> %v,i8 %x
  %n = icmp eq i8 %x,0
  %r = select i1 %n,i8 %a,i8 %y
  ret i8 %r
}
