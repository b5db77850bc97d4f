; The loop also writes a private object, and the target keeps the counter's first value.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr noundef %p, i32 noundef %n) {
e:
  %t = alloca i32
  %c0 = load i32, ptr %p
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  store i32 %i, ptr %t
  %v = load i32, ptr %p
  %w = add i32 %v, 1
  store i32 %w, ptr %p
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 0
}
define i32 @tgt(ptr noundef %p, i32 noundef %n) {
e:
  %t = alloca i32
  %c0 = load i32, ptr %p
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %c = phi i32 [%c0,%e],[%c,%l]
  store i32 %i, ptr %t
  %v = load i32, ptr %p
  %w = add i32 %c, 1
  store i32 %w, ptr %p
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 0
}
