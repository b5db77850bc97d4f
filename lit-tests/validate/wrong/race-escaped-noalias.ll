; Another thread may be reading through a `noalias` pointer that has escaped.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @start(ptr)
declare void @join()

define void @src(ptr noalias %p) {
  store i8 1, ptr %p
  call void @start(ptr readonly %p)
  %u = load i8, ptr %p
  call void @join()
  ret void
}

define void @tgt(ptr noalias %p) {
  store i8 1, ptr %p
  call void @start(ptr readonly %p)
  store i8 1, ptr %p
  call void @join()
  ret void
}
