; A loop that reads what a callee wrote to a stack object is defined.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @u(ptr)

define i32 @src(i64 noundef %n) {
e:
  %a = alloca [64 x i32]
  call void @u(ptr %a)
  br label %l
l:
  %i = phi i64 [0,%e],[%j,%l]
  %p = getelementptr i32, ptr %a, i64 %i
  %v = load i32, ptr %p, !noundef !{}
  %j = add i64 %i, 1
  %k = icmp ult i64 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 %v
}

define i32 @tgt(i64 noundef %n) {
e:
  %a = alloca [64 x i32]
  call void @u(ptr %a)
  %z = udiv i64 1, %n
  br label %l
l:
  %i = phi i64 [0,%e],[%j,%l]
  %p = getelementptr i32, ptr %a, i64 %i
  %v = load i32, ptr %p, !noundef !{}
  %j = add i64 %i, 1
  %k = icmp ult i64 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 %v
}
