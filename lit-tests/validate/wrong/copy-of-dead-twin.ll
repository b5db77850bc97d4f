; The target copies from a dead object that lies at the same address as the live one.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target datalayout = "e-i64:64-n8:16:32:64"
target triple = "x86_64-unknown-linux-gnu"
declare void @u(ptr)
@gp = global ptr null

define void @src(i64 %n) {
e:
  %a = alloca [8 x i8]
  %b = alloca [8 x i8]
  call void @llvm.lifetime.start.p0(ptr %b)
  call void @u(ptr %b)
  call void @llvm.lifetime.end.p0(ptr %b)
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @u(ptr %a)
  %c = icmp eq ptr %a,%b
  br i1 %c,label %y,label %z
y:
  call void @llvm.memcpy.p0.p0.i64(ptr @gp, ptr %a, i64 8, i1 false)
  ret void
z:
  ret void
}

define void @tgt(i64 %n) {
e:
  %a = alloca [8 x i8]
  %b = alloca [8 x i8]
  call void @llvm.lifetime.start.p0(ptr %b)
  call void @u(ptr %b)
  call void @llvm.lifetime.end.p0(ptr %b)
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @u(ptr %a)
  %c = icmp eq ptr %a,%b
  br i1 %c,label %y,label %z
y:
  call void @llvm.memcpy.p0.p0.i64(ptr @gp, ptr %b, i64 8, i1 false)
  ret void
z:
  ret void
}
