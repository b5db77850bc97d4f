; A stack object holds what a callee wrote to it, whichever element is selected.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @u(ptr)

define i32 @src(i1 noundef %c) {
  %a = alloca [2 x i32]
  call void @u(ptr %a)
  %i = select i1 %c, i64 0, i64 1
  %p = getelementptr i32, ptr %a, i64 %i
  %v = load i32, ptr %p
  ret i32 %v
}

define i32 @tgt(i1 noundef %c) {
  %a = alloca [2 x i32]
  call void @u(ptr %a)
  %i = select i1 %c, i64 0, i64 1
  %p = getelementptr i32, ptr %a, i64 %i
  %v = load i32, ptr %p
  ret i32 42
}
