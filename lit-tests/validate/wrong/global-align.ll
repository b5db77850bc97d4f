; The target module lowers the alignment of @g to 1, so its aligned load faults.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@pad = global i8 1, section ".data.x", align 16
@g = global <4 x i32> <i32 1, i32 2, i32 3, i32 4>, section ".data.x", align 16
@out = global <4 x i32> zeroinitializer
define i32 @main() {
  %v = load <4 x i32>, ptr @g, align 16
  store <4 x i32> %v, ptr @out
  ret i32 0
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@pad = global i8 1, section ".data.x", align 16
@g = global <4 x i32> <i32 1, i32 2, i32 3, i32 4>, section ".data.x", align 1
@out = global <4 x i32> zeroinitializer
define i32 @main() {
  %v = load <4 x i32>, ptr @g, align 16
  store <4 x i32> %v, ptr @out
  ret i32 0
}
