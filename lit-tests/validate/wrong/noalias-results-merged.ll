; Each call gives an object of its own.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare noalias ptr @m() memory(none) nounwind willreturn
define i8 @src() {
  %a = call ptr @m()
  %b = call ptr @m()
  store i8 1, ptr %a
  store i8 2, ptr %b
  %v = load i8, ptr %a
  ret i8 %v
}
define i8 @tgt() {
  %a = call ptr @m()
  store i8 1, ptr %a
  store i8 2, ptr %a
  %v = load i8, ptr %a
  ret i8 %v
}
