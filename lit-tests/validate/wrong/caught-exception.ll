; The source lets an exception out, and the target catches it.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
declare void @g()
declare i32 @p(...)
define i32 @f() personality ptr @p {
  call void @g()
  unreachable
}

;--- target.ll
declare void @g()
declare i32 @p(...)
define i32 @f() personality ptr @p {
  invoke void @g() to label %u unwind label %l
u:
  unreachable
l:
  %x = landingpad {ptr,i32} catch ptr null
  ret i32 7
}
