; The bytes before a function with prefix data may be read, so the source is defined.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @g() prefix i32 123 {
  ret void
}
define i32 @f() {
  %p = getelementptr i32, ptr @g, i32 -1
  %v = load i32, ptr %p, align 1
  ret i32 %v
}

;--- target.ll
define void @g() prefix i32 123 {
  ret void
}
define i32 @f() {
  unreachable
}
