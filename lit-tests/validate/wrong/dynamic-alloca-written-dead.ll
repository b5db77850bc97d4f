; The target writes a dynamic stack object after its lifetime.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @llvm.lifetime.start.p0(ptr)
declare void @llvm.lifetime.end.p0(ptr)
declare void @llvm.memmove.p0.p0.i64(ptr,ptr,i64,i1)
define void @src(i64 %n) {
e:
%a=alloca i8,i64 %n
  call void @llvm.lifetime.start.p0(ptr %a)
  store i8 1,ptr %a
  call void @llvm.lifetime.end.p0(ptr %a)
  ret void
}
define void @tgt(i64 %n) {
e:
%a=alloca i8,i64 %n
  call void @llvm.lifetime.start.p0(ptr %a)
  store i8 1,ptr %a
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.memmove.p0.p0.i64(ptr %a,ptr %a,i64 1,i1 false)
  ret void
}
