; Where null is valid, the object there may be freed.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @u(ptr)

define void @src() null_pointer_is_valid {
  %v = load i8, ptr null
  call void @u(ptr null)
  ret void
}

define void @tgt() null_pointer_is_valid {
  %v = load i8, ptr null
  call void @u(ptr null)
  %w = load i8, ptr null
  ret void
}
