; Under MemorySanitizer, a call must repeat the `noundef` of its callee.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @f(i32 noundef) sanitize_memory

define void @src(i32 %x) sanitize_memory {
  call void @f(i32 noundef %x)
  ret void
}

define void @tgt(i32 %x) sanitize_memory {
  call void @f(i32 %x)
  ret void
}
