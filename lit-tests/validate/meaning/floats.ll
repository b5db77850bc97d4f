; Floats keep their NaNs, signed zeros and rounding.
; RUN: %verdicts %s

define float @sum(float %x, float %y, float %z) {
  %s = fadd float %x, %y
  %r = fadd float %s, %z
  ret float %r
}

define float @sum.proved(float %x, float %y, float %z) {
  %s = fadd float %y, %x
  %r = fadd float %s, %z
  ret float %r
}

define float @sum.refuted.regrouped(float %x, float %y, float %z) {
  %s = fadd float %y, %z
  %r = fadd float %x, %s
  ret float %r
}

define float @sum.refuted.nnan(float %x, float %y, float %z) {
  %s = fadd float %x, %y
  %r = fadd nnan float %s, %z
  ret float %r
}

define float @sum.unproved.reassoc(float %x, float %y, float %z) {
  %s = fadd float %x, %y
  %r = fadd reassoc float %s, %z
  ret float %r
}

define i1 @not_less(double %x, double %y) {
  %less = fcmp olt double %x, %y
  %r = xor i1 %less, true
  ret i1 %r
}

define i1 @not_less.proved(double %x, double %y) {
  %r = fcmp uge double %x, %y
  ret i1 %r
}

define i1 @not_less.refuted(double %x, double %y) {
  %r = fcmp oge double %x, %y
  ret i1 %r
}

define float @negated(float %x) {
  %r = fneg float %x
  ret float %r
}

define float @negated.proved(float %x) {
  %bits = bitcast float %x to i32
  %flipped = xor i32 %bits, -2147483648
  %r = bitcast i32 %flipped to float
  ret float %r
}

define float @negated.refuted(float %x) {
  %r = fsub float 0.0, %x
  ret float %r
}

define double @folded() {
  %r = fadd double 0.1, 0.2
  ret double %r
}

define double @folded.proved() {
  ret double 0x3FD3333333333334
}

define double @folded.refuted() {
  ret double 0.3
}

define float @joined(i1 %c, float %x) {
entry:
  br i1 %c, label %other, label %join
other:
  br label %join
join:
  %r = phi float [ %x, %entry ], [ 0.0, %other ]
  ret float %r
}

define float @joined.proved(i1 %c, float %x) {
  %r = select i1 %c, float 0.0, float %x
  ret float %r
}

define float @joined.unproved(i1 %c, float %x) {
entry:
  br i1 %c, label %other, label %join
other:
  br label %join
join:
  %r = phi nnan float [ %x, %entry ], [ 0.0, %other ]
  ret float %r
}
