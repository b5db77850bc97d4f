; `byref` says that the pointer is dereferenceable.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare i32 @k(ptr byref(i32)) speculatable memory(none) nounwind willreturn

define void @src() {
  ret void
}

define void @tgt() {
  %r = call i32 @k(ptr byref(i32) null)
  ret void
}
