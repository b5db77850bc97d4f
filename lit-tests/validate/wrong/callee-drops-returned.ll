; A caller may rely on `returned`, though its callee has dropped that.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define range(i32 0, 16) i32 @x(i32 returned %a) {
  ret i32 %a
}

define i32 @f(i32 noundef %a) {
  %r = call i32 @x(i32 %a)
  ret i32 %a
}

;--- target.ll
define range(i32 0, 16) i32 @x(i32 %a) {
  %b = and i32 %a, 15
  ret i32 %b
}

define i32 @f(i32 noundef %a) {
  %r = call i32 @x(i32 returned %a)
  ret i32 %a
}
