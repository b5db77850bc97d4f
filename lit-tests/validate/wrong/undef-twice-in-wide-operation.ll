; An operation without a model may see both arms of a select on undef.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i1 %c) {
  %pz = zext i8 3 to i256
  %pw = sub i256 %pz, %pz
  %p = trunc i256 %pw to i8
  %qz = zext i8 1 to i256
  %qw = sub i256 %qz, %qz
  %q = trunc i256 %qw to i8
  %r = select i1 %c, i8 %p, i8 %q
  ret i8 %r
}
define i8 @tgt(i1 %c) {
  %y = select i1 %c, i8 3, i8 1
  %rz = zext i8 %y to i256
  %rw = sub i256 %rz, %rz
  %r = trunc i256 %rw to i8
  ret i8 %r
}
