; `returned` does not give back the provenance that `captures` withholds.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare ptr @k(ptr)

define void @src(ptr %p) {
  %r = call ptr @k(ptr returned captures(address) %p)
  store i32 1, ptr %p
  ret void
}

define void @tgt(ptr %p) {
  %r = call ptr @k(ptr returned captures(address) %p)
  store i32 1, ptr %r
  ret void
}
