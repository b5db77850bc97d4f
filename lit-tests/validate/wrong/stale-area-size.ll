; The size of a store that may never run says nothing of the other stores to its place.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(i1 noundef %b,i1 noundef %c,i64 %n) {
e:
  %s = alloca i32
  %g = alloca i64
  store i32 0,ptr %s
  %p = select i1 %b,ptr %s,ptr %g
  br label %l
l:
  %k = phi i64 [0,%e],[%k1,%j]
  %v = load i32,ptr %s
  br i1 %c,label %f,label %t
t:
  store i64 1,ptr %p,align 4
  br label %j
f:
  store i32 7,ptr %p
  br label %j
j:
  %k1 = add i64 %k,1
  %d = icmp ult i64 %k1,%n
  br i1 %d,label %l,label %x
x:
  ret i32 %v
}

define i32 @tgt(i1 noundef %b,i1 noundef %c,i64 %n) {
e:
  %s = alloca i32
  %g = alloca i64
  store i32 0,ptr %s
  %p = select i1 %b,ptr %s,ptr %g
  br label %l
l:
  %k = phi i64 [0,%e],[%k1,%j]
  %v = load i32,ptr %s
  br i1 %c,label %f,label %t
t:
  br label %j
f:
  br label %j
j:
  %k1 = add i64 %k,1
  %d = icmp ult i64 %k1,%n
  br i1 %d,label %l,label %x
x:
  ret i32 %v
}
