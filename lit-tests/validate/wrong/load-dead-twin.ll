; The target loads from a dead object that shares its address with the live one.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src() {
  %a = alloca i32
  %b = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @use(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  call void @use(ptr %b)
  %c = icmp eq ptr %a, %b
  br i1 %c, label %y, label %n
y:
  %i = ptrtoint ptr %a to i64
  %j = ptrtoint ptr %b to i64
  %d = sub i64 %j, %i
  %e = getelementptr i8, ptr %a, i64 %d
  %x = load i32, ptr %b
  %r = call i32 @llvm.bitreverse.i32(i32 %x)
  ret i32 %r
n:
  ret i32 0
}
define i32 @tgt() {
  %a = alloca i32
  %b = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @use(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  call void @use(ptr %b)
  %c = icmp eq ptr %a, %b
  br i1 %c, label %y, label %n
y:
  %i = ptrtoint ptr %a to i64
  %j = ptrtoint ptr %b to i64
  %d = sub i64 %j, %i
  %e = getelementptr i8, ptr %a, i64 %d
  %x = load i32, ptr %e
  %r = call i32 @llvm.bitreverse.i32(i32 %x)
  ret i32 %r
n:
  ret i32 0
}

declare void @use(ptr)
