; The wider load has a poison byte that the narrow one lacks.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @llvm.memcpy.p0.p0.i64(ptr,ptr,i64,i1)
define i8 @src(i64 noundef %n, ptr noundef %r, i1 noundef %c) {
e:
%p = alloca i32
  store i32 0, ptr %p
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %r, i64 %n, i1 false)
  %v = load i8, ptr %p
  %w = load i32, ptr %p
  %t = trunc i32 %w to i8
  %s = select i1 %c, i8 %t, i8 %v
  ret i8 %s
}
define i8 @tgt(i64 noundef %n, ptr noundef %r, i1 noundef %c) {
e:
%p = alloca i32
  store i32 0, ptr %p
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %r, i64 %n, i1 false)
  %v = load i8, ptr %p
  %w = load i32, ptr %p
  %t = trunc i32 %w to i8
  %s = select i1 %c, i8 %t, i8 %v
  ret i8 %t
}
