; Globals of two address spaces may have the same numeric address.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@a = addrspace(1) global i32 0
@b = addrspace(2) global i32 0
define i1 @src() {
  %x = ptrtoint ptr addrspace(1) @a to i64
  %y = ptrtoint ptr addrspace(2) @b to i64
  %c = icmp eq i64 %x, %y
  ret i1 %c
}
define i1 @tgt() {
  ret i1 false
}
