; A loop's variable shows the address of an object that is never alive.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i1 @src(i1 noundef %c, i32 noundef %n) {
e:
  %a = alloca i32
  %b = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %u = phi ptr [%a,%e],[%v,%l]
  %v = phi ptr [%b,%e],[%u,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  %t = icmp eq ptr %u, %v
  ret i1 %t
}
define i1 @tgt(i1 noundef %c, i32 noundef %n) {
e:
  %a = alloca i32
  %b = alloca i32
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %u = phi ptr [%a,%e],[%v,%l]
  %v = phi ptr [%b,%e],[%u,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  %t = icmp eq ptr %u, %v
  br i1 false, label %y, label %z
y:
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  call void @llvm.lifetime.end.p0(ptr %b)
  br label %z
z:
  ret i1 %t
}
