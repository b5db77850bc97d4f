; The callee returns a pointer into the frame, which is not dereferenceable after the return.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare ptr @id(ptr)

define  ptr @src() {
e:
  %a = alloca i32
  %r = call dereferenceable(4) ptr @id(ptr %a)
  ret ptr %r
}
define dereferenceable(4) ptr @tgt() {
e:
  %a = alloca i32
  %r = call dereferenceable(4) ptr @id(ptr %a)
  ret ptr %r
}
