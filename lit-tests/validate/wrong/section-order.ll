; Two variables of one section change places.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@a = global i8 1, section "t"
@b = global i8 2, section "t"
define void @f() {
ret void
}

;--- target.ll
@b = global i8 2, section "t"
@a = global i8 1, section "t"
define void @f() {
ret void
}
