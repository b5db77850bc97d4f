; A weak library function may be null.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
declare extern_weak void @free(ptr)

define void @src() {
  ret void
}

define void @tgt() {
  call void @free(ptr null)
  ret void
}
