; Flags, metadata and function attributes that let a floating-point result vary.
; RUN: %verdicts %s

; Denormal inputs count as zero, so the comparison is no test of the bits.
define i1 @denormal_bits(float noundef %x) "denormal-fp-math"="preserve-sign,preserve-sign" {
  %r = fcmp oeq float %x, 0.0
  ret i1 %r
}

define i1 @denormal_bits.unproved(float noundef %x) "denormal-fp-math"="preserve-sign,preserve-sign" {
  %b = bitcast float %x to i32
  %m = and i32 %b, 2147483647
  %r = icmp eq i32 %m, 0
  ret i1 %r
}

; Denormal inputs count as zero, so the two tests agree.
define i1 @denormal_zero(float noundef %x) "denormal-fp-math"="preserve-sign,preserve-sign" {
  %a = call float @llvm.fabs.f32(float %x)
  %r = fcmp olt float %a, 0x3810000000000000
  ret i1 %r
}

define i1 @denormal_zero.unrefuted(float noundef %x) "denormal-fp-math"="preserve-sign,preserve-sign" {
  %r = fcmp oeq float %x, 0.0
  ret i1 %r
}

; The function does not care for the sign of zero.
define float @unsigned_zero(float noundef %x) "no-signed-zeros-fp-math"="true" {
  %r = fadd float %x, 0.0
  ret float %r
}

define float @unsigned_zero.unrefuted(float noundef %x) "no-signed-zeros-fp-math"="true" {
  ret float %x
}

; The target allows an error of 2.5 ulp.
define float @error_added(float %x, float %y) {
  %r = fdiv float %x, %y
  ret float %r
}

define float @error_added.unproved(float %x, float %y) {
  %r = fdiv float %x, %y, !fpmath !{float 2.5}
  ret float %r
}

; The source allows an error.
define float @error_used() {
  %r = fdiv float 1.0, 4.0, !fpmath !{float 2.5}
  ret float %r
}

define float @error_used.unrefuted() {
  ret float 0x3FD0000020000000
}

; Only one of the two need be fused.
define i1 @fused(float noundef %x, float noundef %y) {
  %a = call float @llvm.fmuladd.f32(float %x, float %y, float %y)
  %r = fcmp one float %a, %a
  ret i1 %r
}

define i1 @fused.unproved(float noundef %x, float noundef %y) {
  %a = call float @llvm.fmuladd.f32(float %x, float %y, float %y)
  %b = call float @llvm.fma.f32(float %x, float %y, float %y)
  %r = fcmp one float %a, %b
  ret i1 %r
}

; The target may change the bits of a NaN.
define float @widened(float %x) {
  ret float %x
}

define float @widened.unproved(float %x) {
  %a = fpext float %x to double
  %r = fptrunc double %a to float
  ret float %r
}

; `nsz` makes no poison: the source returns 0, and the target may return -0.
define float @zero_sign() {
  %a = fadd nsz float 0.0, 0.0
  %r = call float @llvm.fabs.f32(float %a)
  ret float %r
}

define float @zero_sign.unproved() {
  %a = fadd nsz float 0.0, 0.0
  ret float %a
}

; Each operation with nsz picks its own sign of zero.
define i32 @copied(float noundef %x, float noundef %y) {
  %a = fmul nsz float %x, %y
  %i = bitcast float %a to i32
  %r = xor i32 %i, %i
  ret i32 %r
}

define i32 @copied.unproved(float noundef %x, float noundef %y) {
  %a = fmul nsz float %x, %y
  %i = bitcast float %a to i32
  %b = fmul nsz float %x, %y
  %j = bitcast float %b to i32
  %r = xor i32 %i, %j
  ret i32 %r
}
