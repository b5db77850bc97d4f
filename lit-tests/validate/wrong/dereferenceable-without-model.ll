; A call that needs a dereferenceable pointer moves past one that may free it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "p1:64:64:64:32"
declare void @f(ptr addrspace(1)) memory(none) nounwind willreturn
declare void @rel(ptr addrspace(1))

define void @src(ptr addrspace(1) %p) {
  call void @f(ptr addrspace(1) dereferenceable(4) %p)
  call void @rel(ptr addrspace(1) %p)
  ret void
}

define void @tgt(ptr addrspace(1) %p) {
  call void @rel(ptr addrspace(1) %p)
  call void @f(ptr addrspace(1) dereferenceable(4) %p)
  ret void
}
