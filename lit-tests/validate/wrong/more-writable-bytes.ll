; More dereferenceable bytes under `writable` are more bytes that are written.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i64 @src(ptr writable dereferenceable(4) %p) {
  %v = load i64, ptr %p
  ret i64 %v
}

define i64 @tgt(ptr writable dereferenceable(8) %p) {
  %v = load i64, ptr %p
  ret i64 %v
}
