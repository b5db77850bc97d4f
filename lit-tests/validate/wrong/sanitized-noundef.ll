; Under MemorySanitizer, `noundef` is part of the calling convention.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @f(i32 noundef %x) sanitize_memory {
  ret void
}

;--- target.ll
define void @f(i32 %x) sanitize_memory {
  ret void
}
