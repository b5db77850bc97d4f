; The source's index never reaches the poison lane, but the target's tests may.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i1 %c) {
  %i = zext i1 %c to i8
  %e = extractelement <3 x i8> <i8 5, i8 7, i8 poison>, i8 %i
  %r = and i8 %e, 0
  ret i8 %r
}
define i8 @tgt(i1 %c) {
  %i = zext i1 %c to i8
  %t0 = icmp eq i8 %i, 0
  %t1 = icmp eq i8 %i, 1
  %s = select i1 %t1, i8 7, i8 poison
  %e = select i1 %t0, i8 5, i8 %s
  %r = and i8 %e, 0
  ret i8 %r
}
