; The target raises the alignment of a variable that another module defines.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@g = available_externally global i32 0, align 4

define i32 @h() {
  %v = load i32, ptr @g, align 4
  ret i32 %v
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@g = available_externally global i32 0, align 64

define i32 @h() {
  %v = load i32, ptr @g, align 64
  ret i32 %v
}
