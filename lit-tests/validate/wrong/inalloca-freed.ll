; A call may free its `inalloca` argument, even if it only reads.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @u(ptr inalloca(i32)) memory(argmem: read) nounwind willreturn

define i32 @src() {
  %p = alloca inalloca i32
  store i32 1, ptr %p
  %a = load i32, ptr %p
  call void @u(ptr inalloca(i32) %p)
  ret i32 %a
}

define i32 @tgt() {
  %p = alloca inalloca i32
  store i32 1, ptr %p
  call void @u(ptr inalloca(i32) %p)
  %a = load i32, ptr %p
  ret i32 %a
}
