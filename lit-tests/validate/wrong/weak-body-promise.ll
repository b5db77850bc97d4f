; The linker may replace a weak body, so it shows nothing of the result's range.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define weak i32 @g() {
  ret i32 1
}
define i32 @f() {
  %r = call i32 @g()
  ret i32 %r
}

;--- target.ll
define weak range(i32 0, 2) i32 @g() {
  ret i32 1
}
define i32 @f() {
  %r = call i32 @g()
  ret i32 %r
}
