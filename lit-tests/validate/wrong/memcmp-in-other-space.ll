; The address is valid in space 1 only.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
declare i32 @memcmp(ptr addrspace(1), ptr addrspace(1), i64)
define void @src(i64 noundef %x) {
  %q = inttoptr i64 %x to ptr addrspace(1)
  %r = call i32 @memcmp(ptr addrspace(1) %q, ptr addrspace(1) %q, i64 1)
  ret void
}
define void @tgt(i64 noundef %x) {
  %q = inttoptr i64 %x to ptr
  %v = load i8, ptr %q
  ret void
}
