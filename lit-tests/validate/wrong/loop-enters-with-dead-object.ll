; The target enters the loop with the object dead, and stores to it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @use(ptr)

define i32 @src(ptr noundef %p, i32 noundef %n) {
e:
  %a = alloca i8
  call void @llvm.lifetime.start.p0(ptr %a)
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  store i8 1, ptr %a
  call void @use(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 0
}
define i32 @tgt(ptr noundef %p, i32 noundef %n) {
e:
  %a = alloca i8
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  store i8 1, ptr %a
  call void @use(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 0
}
