; A write through a selected pointer does not allow one after a release.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global i64 0, align 8
@h = global i64 0, align 8
declare void @llvm.memcpy.p0.p0.i64(ptr,ptr,i64,i1)
define void @src(i1 noundef %c, ptr noundef %p, ptr noundef %q) {
e:
%t = alloca i8
  %r = select i1 %c, ptr @g, ptr @h
  store i8 1, ptr %r
  store atomic i32 1, ptr %p release, align 4
  ret void
}
define void @tgt(i1 noundef %c, ptr noundef %p, ptr noundef %q) {
e:
%t = alloca i8
  %r = select i1 %c, ptr @g, ptr @h
  store i8 1, ptr %r
  store atomic i32 1, ptr %p release, align 4
  call void @llvm.memcpy.p0.p0.i64(ptr %t, ptr %r, i64 1, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %r, ptr %t, i64 1, i1 false)
  ret void
}
