; A dead object may share its address with one of a callee that has no effects.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare i1 @own(i64) memory(none) nounwind willreturn

define i1 @src() {
  %a = alloca i8
  call void @llvm.lifetime.start.p0(ptr %a)
  %i = ptrtoint ptr %a to i64
  %c = call i1 @own(i64 %i)
  ret i1 %c
}

define i1 @tgt() {
  %a = alloca i8
  call void @llvm.lifetime.start.p0(ptr %a)
  %i = ptrtoint ptr %a to i64
  call void @llvm.lifetime.end.p0(ptr %a)
  %c = call i1 @own(i64 %i)
  ret i1 %c
}
