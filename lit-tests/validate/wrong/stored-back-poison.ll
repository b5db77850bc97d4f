; To store back what was loaded spreads the poison of one byte to the other.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src() {
  %p = alloca i16
  %q = getelementptr i8, ptr %p, i64 1
  store i8 poison, ptr %p
  store i8 1, ptr %q
  %r = load i8, ptr %q
  ret i8 %r
}

define i8 @tgt() {
  %p = alloca i16
  %q = getelementptr i8, ptr %p, i64 1
  store i8 poison, ptr %p
  store i8 1, ptr %q
  %v = load i16, ptr %p
  store i16 %v, ptr %p
  %r = load i8, ptr %q
  ret i8 %r
}
