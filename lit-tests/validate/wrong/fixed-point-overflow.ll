; A fixed-point product that overflows is undefined, though LLVM declares it `speculatable`.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"

define void @src() {
  ret void
}

define void @tgt() {
  %r = call i8 @llvm.smul.fix.i8(i8 127, i8 127, i32 1)
  ret void
}
