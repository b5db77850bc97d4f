; Without its alignment, the variable gets a greater one, which pads the section.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@a = weak global [20 x i8] zeroinitializer, section "t", align 1
@b = weak global [20 x i8] zeroinitializer, section "t", align 1
define void @f() {
ret void
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@a = weak global [20 x i8] zeroinitializer, section "t", align 1
@b = weak global [20 x i8] zeroinitializer, section "t"
define void @f() {
ret void
}
