; More alignment puts padding between two variables that a section holds side by side.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@a = global i32 1, section "tab", align 4
@b = global i32 2, section "tab", align 4
define void @f() {
  ret void
}

;--- target.ll
@a = global i32 1, section "tab", align 4
@b = global i32 2, section "tab", align 64
define void @f() {
  ret void
}
