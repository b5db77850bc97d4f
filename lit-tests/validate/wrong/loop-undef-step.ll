; The step is resolved anew at each use.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src() {
e:
  %a = and i8 undef, 1
  %y = add i8 %a, 100
  br label %h
h:
  %v = phi i8 [0,%e],[%n,%h]
  %n = add i8 %v, %y
  %c = icmp ult i8 %v, 50
  br i1 %c, label %h, label %x
x:
  ret i1 true
}
define i1 @tgt() {
e:
  %a = and i8 undef, 1
  %y = add i8 %a, 100
  br label %h
h:
  %v = phi i8 [0,%e],[%n,%h]
  %n = add i8 %v, %y
  %c = icmp ult i8 %v, 50
  br i1 %c, label %h, label %x
x:
  %d = sub i8 %v, %y
  %r = icmp ult i8 %d, 50
  ret i1 %r
}
