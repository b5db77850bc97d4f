; The target hoists a call on the strength of a promise that only its own module makes.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
declare i32 @g(i32) memory(none) nounwind willreturn
define i32 @f(i1 %c, i32 %x) {
e:
  br i1 %c, label %a, label %b
a:
  %r = call i32 @g(i32 %x)
  ret i32 %r
b:
  ret i32 0
}

;--- target.ll
declare i32 @g(i32) memory(none) nounwind willreturn speculatable
define i32 @f(i1 %c, i32 %x) {
e:
  %r = call i32 @g(i32 %x)
  br i1 %c, label %a, label %b
a:
  ret i32 %r
b:
  ret i32 0
}
