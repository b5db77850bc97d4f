; Whether a select of constants is poison may depend on how an undef is resolved.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(i1 %x) {
  %r = select i1 %x,i8 0,i8 0
  ret i8 %r
}

define i8 @tgt(i1 %x) {
  %a = select i1 %x,i8 poison,i8 0
  %r = select i1 %x,i8 0,i8 %a
  ret i8 %r
}
