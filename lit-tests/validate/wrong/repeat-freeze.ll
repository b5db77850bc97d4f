; A callee that freezes poison may give two results, so the target's difference need not be 0.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @pick() memory(none) nounwind willreturn {
  %r = freeze i32 poison
  ret i32 %r
}
declare void @use(i32, i32)
define void @src() {
  %a = call i32 @pick()
  call void @use(i32 %a, i32 %a)
  ret void
}
define void @tgt() {
  %a = call i32 @pick()
  %b = call i32 @pick()
  call void @use(i32 %a, i32 %b)
  ret void
}
