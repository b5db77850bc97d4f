; A pointer within a struct is no pointer argument.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src({ptr,i64} %s) {
e:
%p=extractvalue {ptr,i64} %s,0
  store i32 1,ptr %p
  ret void
}
define void @tgt({ptr,i64} %s) memory(argmem: readwrite) {
e:
%p=extractvalue {ptr,i64} %s,0
  store i32 1,ptr %p
  ret void
}
