; An access through a selected pointer says nothing of it after a call that frees.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @free(ptr)
define void @src(i1 noundef %c, ptr noundef %p, ptr noundef %q) {
e:
%r = select i1 %c, ptr %p, ptr %q
  %v = load i32, ptr %r
  call void @free(ptr %r)
  ret void
}
define void @tgt(i1 noundef %c, ptr noundef %p, ptr noundef %q) {
e:
%r = select i1 %c, ptr %p, ptr %q
  %v = load i32, ptr %r
  call void @free(ptr %r)
  %w = load i32, ptr %r
  ret void
}
