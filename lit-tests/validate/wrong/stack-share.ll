; The target's markers let two objects share an address, which the source's two live objects cannot.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @use(i64) memory(inaccessiblemem: readwrite) nounwind
define void @src() {
  %a = alloca [64 x i8]
  %b = alloca [64 x i8]
  %i = ptrtoint ptr %a to i64
  %j = ptrtoint ptr %b to i64
  call void @use(i64 %i)
  call void @use(i64 %j)
  ret void
}
define void @tgt() {
  %a = alloca [64 x i8]
  %b = alloca [64 x i8]
  call void @llvm.lifetime.start.p0(ptr %a)
  %i = ptrtoint ptr %a to i64
  call void @use(i64 %i)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  %j = ptrtoint ptr %b to i64
  call void @use(i64 %j)
  call void @llvm.lifetime.end.p0(ptr %b)
  ret void
}
