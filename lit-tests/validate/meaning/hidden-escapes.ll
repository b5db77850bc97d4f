; A stack object can be reached through a fresh object, and through the result of a pure call.
; RUN: %verdicts %s

target triple = "x86_64-unknown-linux-gnu"

declare noalias ptr @box(ptr)

define i32 @boxed() {
  %a = alloca i32
  %n = call ptr @box(ptr %a)
  %p = load ptr, ptr %n
  store i32 1, ptr %a
  store i32 2, ptr %p
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @boxed.unproved() {
  %a = alloca i32
  %n = call ptr @box(ptr %a)
  %p = load ptr, ptr %n
  store i32 1, ptr %a
  store i32 2, ptr %p
  %r = load i32, ptr %a
  ret i32 1
}

declare ptr @realloc(ptr, i64)

define i32 @moved(ptr %v) {
  %a = alloca i32
  store ptr %a, ptr %v
  %n = call ptr @realloc(ptr %v, i64 16)
  %p = load ptr, ptr %n
  store i32 1, ptr %a
  store i32 2, ptr %p
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @moved.unproved(ptr %v) {
  %a = alloca i32
  store ptr %a, ptr %v
  %n = call ptr @realloc(ptr %v, i64 16)
  %p = load ptr, ptr %n
  store i32 1, ptr %a
  store i32 2, ptr %p
  %r = load i32, ptr %a
  ret i32 1
}

declare void @free(ptr)
declare ptr @calloc(i64, i64)

define i32 @reused(ptr noundef %p) {
  %v = load i32, ptr %p, !noundef !{}
  call void @free(ptr %p)
  %q = call ptr @calloc(i64 1, i64 4)
  %c = icmp eq ptr %p, %q
  br i1 %c, label %a, label %b
a:
  %w = load i32, ptr %q
  ret i32 %w
b:
  ret i32 0
}

define i32 @reused.unproved(ptr noundef %p) {
  %v = load i32, ptr %p, !noundef !{}
  call void @free(ptr %p)
  %q = call ptr @calloc(i64 1, i64 4)
  %c = icmp eq ptr %p, %q
  br i1 %c, label %a, label %b
a:
  %w = load i32, ptr %q
  ret i32 %v
b:
  ret i32 0
}

declare void @f(i64)

define i32 @masked() {
  %a = alloca i32, align 4
  store i32 1, ptr %a
  %q = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -4)
  %i = ptrtoint ptr %q to i64
  call void @f(i64 %i)
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @masked.unproved() {
  %a = alloca i32, align 4
  store i32 1, ptr %a
  %q = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -4)
  %i = ptrtoint ptr %q to i64
  call void @f(i64 %i)
  %r = load i32, ptr %a
  ret i32 1
}

declare ptr @strchr(ptr, i32)

define i8 @found() {
  %a = alloca [2 x i8], align 2
  store i16 65, ptr %a
  %q = call ptr @strchr(ptr %a, i32 65)
  %i = ptrtoint ptr %q to i64
  call void @f(i64 %i)
  %r = load i8, ptr %a
  ret i8 %r
}

define i8 @found.unproved() {
  %a = alloca [2 x i8], align 2
  store i16 65, ptr %a
  %q = call ptr @strchr(ptr %a, i32 65)
  %i = ptrtoint ptr %q to i64
  call void @f(i64 %i)
  %r = load i8, ptr %a
  ret i8 65
}
