; A `nobuiltin` declaration is not the library's function, and gains none of its attributes.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
declare i64 @strlen(ptr) nobuiltin
@t = constant ptr @strlen

define i64 @f(ptr %p) {
  %k = load ptr, ptr @t
  %r = call i64 %k(ptr %p)
  ret i64 %r
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
declare i64 @strlen(ptr) nobuiltin nounwind willreturn memory(argmem: read)
@t = constant ptr @strlen

define i64 @f(ptr %p) {
  %k = load ptr, ptr @t
  %r = call i64 %k(ptr %p)
  ret i64 %r
}
