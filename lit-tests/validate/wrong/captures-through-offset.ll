; To compare an offset from a pointer with null captures more than whether the pointer is null.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"

define i1 @src(ptr noundef nonnull captures(none) %p, i64 noundef %n) {
  ret i1 undef
}

define i1 @tgt(ptr noundef nonnull captures(none) %p, i64 noundef %n) {
  %s = getelementptr i8, ptr %p, i64 %n
  %r = icmp eq ptr %s, null
  ret i1 %r
}
