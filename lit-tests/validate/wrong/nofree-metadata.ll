; `!nofree` moves above a call that may free the object.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @k() willreturn nounwind

define ptr @src(i64 %x) {
  call void @k()
  %p = inttoptr i64 %x to ptr, !nofree !{}
  ret ptr %p
}

define ptr @tgt(i64 %x) {
  %p = inttoptr i64 %x to ptr, !nofree !{}
  call void @k()
  ret ptr %p
}
