; The target reads a constant that no module need define.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @f() {
  ret i32 5
}

;--- target.ll
@k = available_externally constant i32 5
define i32 @f() {
  %v = load i32, ptr @k
  ret i32 %v
}
