; The library's ffsl reads only a long.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
define i32 @k() {
ret i32 65
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
declare i32 @ffsl(i128)
define i32 @k() {
%r = call i32 @ffsl(i128 18446744073709551616)
ret i32 %r
}
