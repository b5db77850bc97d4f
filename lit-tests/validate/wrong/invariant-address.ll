; Another object may lie at the address after the call, of which nothing is promised.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @f()

define i32 @src(i64 noundef %x) {
  %p = inttoptr i64 %x to ptr
  %a = load i32, ptr %p, !invariant.load !{}
  call void @f()
  %q = inttoptr i64 %x to ptr
  %v = load i32, ptr %q
  ret i32 %v
}

define i32 @tgt(i64 noundef %x) {
  %p = inttoptr i64 %x to ptr
  %a = load i32, ptr %p, !invariant.load !{}
  call void @f()
  %q = inttoptr i64 %x to ptr
  %v = load i32, ptr %q, !invariant.load !{}
  ret i32 %v
}
