; An escaped address goes through a private object as an integer.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global i64 0, align 8
define i32 @src(i64 %i,i64 %j) {
e:
%a=alloca i32
  %t=alloca [2 x i64],align 8
  %x=getelementptr i64,ptr %t,i64 %i
  %y=getelementptr i64,ptr %t,i64 %j
  store ptr %a,ptr @g
  %n=load i64,ptr @g
  store i64 %n,ptr %x
  %r=load ptr,ptr %y
  store i32 1,ptr %a
  store i32 2,ptr %r
  %v=load i32,ptr %a
  ret i32 %v
}
define i32 @tgt(i64 %i,i64 %j) {
e:
%a=alloca i32
  %t=alloca [2 x i64],align 8
  %x=getelementptr i64,ptr %t,i64 %i
  %y=getelementptr i64,ptr %t,i64 %j
  store ptr %a,ptr @g
  %n=load i64,ptr @g
  store i64 %n,ptr %x
  %r=load ptr,ptr %y
  store i32 1,ptr %a
  store i32 2,ptr %r
  %v=load i32,ptr %a
  ret i32 1
}
