; Bytes that are poison do not equal themselves.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare i32 @memcmp(ptr,ptr,i64)

define i32 @src() {
  ret i32 0
}

define i32 @tgt() {
  %a = alloca i32
  store i32 poison, ptr %a
  %r = call i32 @memcmp(ptr %a, ptr %a, i64 4)
  ret i32 %r
}
