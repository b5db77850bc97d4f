; `!nonnull` makes poison of a pointer that has no model too.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "p1:64:64:64:32"

define ptr addrspace(1) @src(ptr %p) {
  %a = load ptr addrspace(1), ptr %p, !nonnull !{}
  %b = load ptr addrspace(1), ptr %p
  ret ptr addrspace(1) %b
}

define ptr addrspace(1) @tgt(ptr %p) {
  %a = load ptr addrspace(1), ptr %p, !nonnull !{}
  ret ptr addrspace(1) %a
}
