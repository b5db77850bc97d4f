; The callees may access memory through null.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @f(ptr) memory(argmem: write) nounwind willreturn null_pointer_is_valid
declare i8 @g(ptr) memory(argmem: read) nounwind willreturn null_pointer_is_valid
define i8 @src() {
  call void @f(ptr null)
  %v = call i8 @g(ptr null)
  ret i8 %v
}
define i8 @tgt() {
  %v = call i8 @g(ptr null)
  call void @f(ptr null)
  ret i8 %v
}
