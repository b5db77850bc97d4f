; The target makes a new call of a function that only its own module declares harmless.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
declare i32 @g(i32)
define i32 @f(i32 %x) {
  ret i32 0
}

;--- target.ll
declare i32 @g(i32) memory(none) nounwind willreturn speculatable
define i32 @f(i32 %x) {
  %r = call i32 @g(i32 %x)
  ret i32 0
}
