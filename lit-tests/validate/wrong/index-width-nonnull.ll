; With an index narrower than a pointer, the target adds nonnull and !nonnull, so null gives poison.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "e-p:64:64:64:32"
declare void @use(ptr)
define void @src(ptr %p) {
  call void @use(ptr %p)
  ret void
}
define void @tgt(ptr %p) {
  call void @use(ptr nonnull %p)
  ret void
}
