; The source may write through a pointer within a struct under argmem: none.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src({ptr,i64} %s) memory(readwrite, argmem: none) {
e:
%p=extractvalue {ptr,i64} %s,0
  store i32 1,ptr %p
  ret void
}
define void @tgt({ptr,i64} %s) memory(readwrite, argmem: none) {
e:
%p=extractvalue {ptr,i64} %s,0
  store i32 2,ptr %p
  ret void
}
