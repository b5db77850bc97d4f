; The target module has lost llvm.global_ctors, so @init never runs.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@g = global i32 0
@llvm.global_ctors = appending global [1 x {i32, ptr, ptr}] [{i32, ptr, ptr} {i32 65535, ptr @init, ptr null}]
define void @init() {
  store i32 7, ptr @g
  ret void
}
define i32 @main() {
  %v = load i32, ptr @g
  ret i32 %v
}

;--- target.ll
@g = global i32 0
define void @init() {
  store i32 7, ptr @g
  ret void
}
define i32 @main() {
  %v = load i32, ptr @g
  ret i32 %v
}
