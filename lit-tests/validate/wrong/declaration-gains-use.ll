; The target needs a symbol that the source does not.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
declare void @nowhere()
define i32 @main() {
ret i32 0
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@p = private global ptr @nowhere
declare void @nowhere()
define i32 @main() {
ret i32 0
}
