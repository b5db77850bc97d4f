; Whether `nnan` makes poison of a constant result depends on how an undef is resolved.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src(float %x) {
  %r = fcmp true float %x,0.0
  ret i1 %r
}

define i1 @tgt(float %x) {
  %a = fcmp nnan true float %x,0.0
  %n = fcmp uno float %x,0.0
  %r = select i1 %n,i1 true,i1 %a
  ret i1 %r
}
