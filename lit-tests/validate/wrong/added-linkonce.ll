; The target adds a definition that the linker may take in place of another module's.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @f() {
  ret void
}

;--- target.ll
@x = linkonce global i32 7
define void @f() {
  ret void
}
