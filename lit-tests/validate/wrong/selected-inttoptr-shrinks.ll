; A smaller object comes to lie at the address that a selected pointer was made from.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @any()
define void @src(i1 noundef %c, i64 noundef %x, i64 noundef %y) {
e:
%r1 = inttoptr i64 %x to ptr
  %s1 = inttoptr i64 %y to ptr
  %t1 = select i1 %c, ptr %r1, ptr %s1
  %v = load i64, ptr %t1, align 1
  call void @any()
  %r2 = inttoptr i64 %x to ptr
  %s2 = inttoptr i64 %y to ptr
  %t2 = select i1 %c, ptr %r2, ptr %s2
  %w = load i8, ptr %t2
  ret void
}
define void @tgt(i1 noundef %c, i64 noundef %x, i64 noundef %y) {
e:
%r1 = inttoptr i64 %x to ptr
  %s1 = inttoptr i64 %y to ptr
  %t1 = select i1 %c, ptr %r1, ptr %s1
  %v = load i64, ptr %t1, align 1
  call void @any()
  %r2 = inttoptr i64 %x to ptr
  %s2 = inttoptr i64 %y to ptr
  %t2 = select i1 %c, ptr %r2, ptr %s2
  %w = load i8, ptr %t2
  %z = load i64, ptr %t2, align 1
  ret void
}
