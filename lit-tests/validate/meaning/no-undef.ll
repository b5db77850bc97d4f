; --assume-no-undef rules out neither poison nor a literal undef.
; RUN: %verdicts %s --assume-no-undef

; The load may see the literal undef, which the target reads twice.
define i8 @stored(ptr %p, ptr %q) {
  store i8 undef, ptr %p
  %v = load i8, ptr %q
  %r = shl i8 %v, 1
  ret i8 %r
}

define i8 @stored.refuted(ptr %p, ptr %q) {
  store i8 undef, ptr %p
  %v = load i8, ptr %q
  %r = add i8 %v, %v
  ret i8 %r
}

; A poison x86_fp80 is undefined in the target.
define x86_fp80 @extended(ptr %p) {
  %r = load x86_fp80, ptr %p
  ret x86_fp80 %r
}

define x86_fp80 @extended.unproved(ptr %p) {
  %r = load x86_fp80, ptr %p, !noundef !{}
  ret x86_fp80 %r
}

; A poison i256 is undefined in the target.
define i256 @wide_parameter(i256 %x) {
  ret i256 %x
}

define i256 @wide_parameter.unproved(i256 noundef %x) {
  ret i256 %x
}

; The same for a result.
define i256 @wide_result(i256 %x) {
  ret i256 %x
}

define noundef i256 @wide_result.unproved(i256 %x) {
  ret i256 %x
}

; A value computed from a literal undef is stored, and then read twice.


define i8 @computed(ptr %p, ptr %q) {
  %u = xor i8 undef, 1
  store i8 %u, ptr %p
  %v = load i8, ptr %q
  %r = shl i8 %v, 1
  ret i8 %r
}

define i8 @computed.unproved(ptr %p, ptr %q) {
  %u = xor i8 undef, 1
  store i8 %u, ptr %p
  %v = load i8, ptr %q
  %r = add i8 %v, %v
  ret i8 %r
}
