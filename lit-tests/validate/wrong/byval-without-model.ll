; The copy behind `byval` reads memory, also through a pointer that has no model.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "p1:64:64:64:32"
declare i32 @k(ptr addrspace(1) byval(i32)) memory(none) nounwind willreturn

define i32 @src(ptr addrspace(1) %a) {
  %r = call i32 @k(ptr addrspace(1) byval(i32) %a)
  store i32 1, ptr addrspace(1) %a
  %s = call i32 @k(ptr addrspace(1) byval(i32) %a)
  ret i32 %s
}

define i32 @tgt(ptr addrspace(1) %a) {
  %r = call i32 @k(ptr addrspace(1) byval(i32) %a)
  store i32 1, ptr addrspace(1) %a
  %s = call i32 @k(ptr addrspace(1) byval(i32) %a)
  ret i32 %r
}
