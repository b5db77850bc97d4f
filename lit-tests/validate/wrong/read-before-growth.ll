; A nofree callee may make the object grow, and the target reads before the call.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @quiet(ptr) nofree nosync nounwind willreturn
define i32 @src(ptr %p) {
e:
call void @quiet(ptr %p)
  %v=load i32,ptr %p
  ret i32 %v
}
define i32 @tgt(ptr %p) {
e:
%o=load i32,ptr %p
  call void @quiet(ptr %p)
  %v=load i32,ptr %p
  ret i32 %v
}
