; The target refers to a function that nothing need define.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
define i1 @f() {
ret i1 false
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
define i1 @f() {
%c = icmp eq ptr @nowhere, null
ret i1 %c
}
declare void @nowhere()
