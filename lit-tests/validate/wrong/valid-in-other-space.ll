; The pointer is valid in space 1 only.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr addrspace(1) dereferenceable(1) %q) {
  ret void
}
define void @tgt(ptr addrspace(1) dereferenceable(1) %q) {
  %a = alloca ptr addrspace(1)
  store ptr addrspace(1) %q, ptr %a
  %p = load ptr, ptr %a
  %v = load i8, ptr %p
  ret void
}
