; The source passes one noundef result twice; the target resolves the call's undef argument in two ways.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare noundef i32 @f(i32) memory(none) nounwind willreturn speculatable
declare void @use(i32, i32)
define void @src() {
  %r = call i32 @f(i32 undef)
  call void @use(i32 %r, i32 %r)
  ret void
}
define void @tgt() {
  %a = call i32 @f(i32 1)
  %b = call i32 @f(i32 2)
  call void @use(i32 %a, i32 %b)
  ret void
}
