; `writable` writes on entry, so a new read of a global may break `noalias`.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "e-m:e-i64:64-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"
@g = global i32 0
@h = global i32 0
@gp = global ptr null

define i32 @src(ptr noalias writable dereferenceable(4) align 4 %p) {
  ret i32 0
}

define i32 @tgt(ptr noalias writable dereferenceable(4) align 4 %p) {
  %v = load i32, ptr @g
  ret i32 0
}
