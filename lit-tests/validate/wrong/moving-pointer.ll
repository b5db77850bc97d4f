; A collector may move an object during the call, so its address is not the same afterwards.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target datalayout = "ni:1"
declare void @g()
define i64 @f(ptr addrspace(1) noundef %p) gc "statepoint-example" {
  %a = ptrtoint ptr addrspace(1) %p to i64
  call void @g()
  %b = ptrtoint ptr addrspace(1) %p to i64
  %d = sub i64 %a, %a
  ret i64 %d
}

;--- target.ll
target datalayout = "ni:1"
declare void @g()
define i64 @f(ptr addrspace(1) noundef %p) gc "statepoint-example" {
  %a = ptrtoint ptr addrspace(1) %p to i64
  call void @g()
  %b = ptrtoint ptr addrspace(1) %p to i64
  %d = sub i64 %a, %b
  ret i64 %d
}
