; A less aligned definition may replace the variable.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@g = dso_preemptable global [4 x i32] zeroinitializer, align 4
define <4 x i32> @f() {
%v = load <4 x i32>, ptr @g, align 4
ret <4 x i32> %v
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@g = dso_preemptable global [4 x i32] zeroinitializer, align 16
define <4 x i32> @f() {
%v = load <4 x i32>, ptr @g, align 16
ret <4 x i32> %v
}
