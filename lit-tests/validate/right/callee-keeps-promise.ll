; The callee gets no pointer, so under its caller's `memory` it cannot see the store.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

target triple = "x86_64-unknown-linux-gnu"
declare void @f() nounwind willreturn

define void @src(ptr %p) memory(argmem: readwrite, inaccessiblemem: readwrite) {
  store i32 1, ptr %p
  call void @f()
  ret void
}

define void @tgt(ptr %p) memory(argmem: readwrite, inaccessiblemem: readwrite) {
  call void @f()
  store i32 1, ptr %p
  ret void
}
