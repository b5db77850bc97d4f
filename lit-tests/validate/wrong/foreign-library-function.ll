; The target's C library has no such function.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
define ptr @k() {
ret ptr poison
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
declare void @vec_malloc()
define ptr @k() {
ret ptr @vec_malloc
}
