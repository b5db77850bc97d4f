; The callee makes the memory constant, and the target writes it afterwards.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @seal(ptr %p) nofree nosync nounwind willreturn {
 %i=call ptr @llvm.invariant.start.p0(i64 1,ptr %p)
 ret void
}
declare void @llvm.memcpy.p0.p0.i64(ptr,ptr,i64,i1)
define void @src(ptr %a) {
e:
%t=alloca i8
  store i8 1,ptr %a
  call void @seal(ptr %a)
  ret void
}
define void @tgt(ptr %a) {
e:
%t=alloca i8
  store i8 1,ptr %a
  call void @seal(ptr %a)
  call void @llvm.memcpy.p0.p0.i64(ptr %t,ptr %a,i64 1,i1 false)
  store i8 7,ptr %a
  call void @llvm.memcpy.p0.p0.i64(ptr %a,ptr %t,i64 1,i1 false)
  ret void
}
