; The callee's new `noundef` does not make the source's call undefined.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @h() {
  ret i32 5
}

define i32 @f() {
  %r = call range(i32 0, 2) i32 @h()
  ret i32 0
}

;--- target.ll
define noundef range(i32 5, 6) i32 @h() {
  ret i32 5
}

define i32 @f() {
  %r = call range(i32 0, 2) i32 @h()
  ret i32 7
}
