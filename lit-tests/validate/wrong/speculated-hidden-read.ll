; The new call reads memory that the function promises not to.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
declare i32 @h() speculatable nounwind willreturn memory(inaccessiblemem: read)

define i32 @src() memory(none) {
  ret i32 undef
}

define i32 @tgt() memory(none) {
  %x = call i32 @h()
  %y = freeze i32 %x
  ret i32 %y
}
