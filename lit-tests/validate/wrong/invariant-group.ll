; The target moves invariant.group onto a second load, after a store has changed the bytes.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  %a = load i32, ptr %p, !invariant.group !{}
  call void @g(ptr %p)
  %b = load i32, ptr %p
  %r = sub i32 %a, %b
  ret i32 %r
}
define i32 @tgt(ptr %p) {
  %a = load i32, ptr %p, !invariant.group !{}
  call void @g(ptr %p)
  %b = load i32, ptr %p, !invariant.group !{}
  %r = sub i32 %a, %b
  ret i32 %r
}
declare void @g(ptr)
