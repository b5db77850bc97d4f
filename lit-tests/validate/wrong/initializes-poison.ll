; Without the store of poison, the callee may make the first write under `initializes`, and a volatile one.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
declare void @f(ptr)

define void @src(ptr initializes((0,4)) %p) {
  store i32 poison, ptr %p
  call void @f(ptr %p)
  ret void
}

define void @tgt(ptr initializes((0,4)) %p) {
  call void @f(ptr %p)
  ret void
}
