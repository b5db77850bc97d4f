; To compare a pointer with one that may be another's captures its address.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"

define i1 @src(ptr noundef captures(none) %p, ptr noundef %q, i1 noundef %c) {
  ret i1 undef
}

define i1 @tgt(ptr noundef captures(none) %p, ptr noundef %q, i1 noundef %c) {
  %s = select i1 %c, ptr %p, ptr %q
  %r = icmp eq ptr %s, %p
  ret i1 %r
}
