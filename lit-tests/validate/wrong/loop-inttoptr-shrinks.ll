; A smaller object comes to lie at the address that a loop's pointer was made from.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @any()

define void @src(i64 noundef %a, i64 noundef %b, i32 noundef %n) {
e:
  %pa = inttoptr i64 %a to ptr
  %pb = inttoptr i64 %b to ptr
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %p = phi ptr [%pa,%e],[%pb,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  %u = load i64, ptr %p, align 1
  call void @any()
  %v = load i8, ptr %p
  ret void
}
define void @tgt(i64 noundef %a, i64 noundef %b, i32 noundef %n) {
e:
  %pa = inttoptr i64 %a to ptr
  %pb = inttoptr i64 %b to ptr
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %p = phi ptr [%pa,%e],[%pb,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  %u = load i64, ptr %p, align 1
  call void @any()
  %v = load i8, ptr %p
  %w = load i64, ptr %p, align 1
  ret void
}
