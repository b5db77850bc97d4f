; After the `longjmp`, the caller may read what was stored through the `noalias` parameter.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "e-i64:64-n8:16:32:64"
target triple = "x86_64-unknown-linux-gnu"
declare void @longjmp(ptr,i32)
@gp = global ptr null

define void @src(ptr noalias %p) {
e:
  store i32 1,ptr %p
  call void @longjmp(ptr @gp,i32 1) noreturn nounwind
  unreachable
}

define void @tgt(ptr noalias %p) {
e:
  call void @longjmp(ptr @gp,i32 1) noreturn nounwind
  unreachable
}
