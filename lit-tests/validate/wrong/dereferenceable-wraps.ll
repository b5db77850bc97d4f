; The number of bytes does not fit in an address.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "p:32:32"

define i32 @src(ptr dereferenceable(4) %p) {
  %v = load i32, ptr %p
  ret i32 %v
}
define i32 @tgt(ptr dereferenceable(4294967300) %p) {
  %v = load i32, ptr %p
  ret i32 %v
}
