; An intrinsic with a model may gain no attribute, and no `tail`, that does not hold.
; RUN: %verdicts %s

target triple = "x86_64-unknown-linux-gnu"

define void @copied(ptr %o, i64 %n) {
  %a = alloca [4096 x i8]
  call void @llvm.memset.p0.i64(ptr %a, i8 7, i64 4096, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %o, ptr %a, i64 %n, i1 false)
  ret void
}

define void @copied.unproved(ptr %o, i64 %n) {
  %a = alloca [4096 x i8]
  call void @llvm.memset.p0.i64(ptr %a, i8 7, i64 4096, i1 false)
  tail call void @llvm.memcpy.p0.p0.i64(ptr %o, ptr %a, i64 %n, i1 false)
  ret void
}

define i8 @filled(i64 %n) {
  %a = alloca [64 x i8]
  call void @llvm.memset.p0.i64(ptr %a, i8 7, i64 %n, i1 false)
  ret i8 0
}

define i8 @filled.unproved(i64 %n) {
  %a = alloca [64 x i8]
  tail call void @llvm.memset.p0.i64(ptr %a, i8 7, i64 %n, i1 false)
  ret i8 0
}

declare void @f(ptr)

define void @passed(ptr inalloca(i32) %a) {
  call void @f(ptr %a)
  ret void
}

define void @passed.unproved(ptr inalloca(i32) %a) {
  tail call void @f(ptr %a)
  ret void
}

define i32 @restarted(i64 %n) {
  %a = alloca i32, i64 %n
  store i32 7, ptr %a
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @restarted.unproved(i64 %n) {
  %a = alloca i32, i64 %n
  store i32 7, ptr %a
  call void @llvm.lifetime.start.p0(ptr %a)
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @ended() {
  br label %b
b:
  %a = alloca i32
  store i32 7, ptr %a
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @ended.unproved() {
  br label %b
b:
  %a = alloca i32
  store i32 7, ptr %a
  call void @llvm.lifetime.end.p0(ptr %a)
  %r = load i32, ptr %a
  ret i32 %r
}

define void @fill_length(ptr %p, i64 %n) {
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret void
}

define void @fill_length.unproved(ptr %p, i64 %n) {
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 range(i64 1, 5) %n, i1 false)
  ret void
}

define void @copy_length(ptr %p, ptr %q, i64 %n) {
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %q, i64 %n, i1 false)
  ret void
}

define void @copy_length.unproved(ptr %p, ptr %q, i64 %n) {
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %q, i64 range(i64 1, 5) %n, i1 false)
  ret void
}

define void @fill_value(ptr %p, i8 %v) {
  call void @llvm.memset.p0.i64(ptr %p, i8 %v, i64 4, i1 false)
  ret void
}

define void @fill_value.unproved(ptr %p, i8 %v) {
  call void @llvm.memset.p0.i64(ptr %p, i8 noundef %v, i64 4, i1 false)
  ret void
}

define void @assumed(i1 %c) {
  call void @llvm.assume(i1 true)
  ret void
}

define void @assumed.unproved(i1 %c) {
  call void @llvm.assume(i1 range(i1 0, 1) true)
  ret void
}

define void @marked() {
  %a = alloca i64
  call void @llvm.lifetime.start.p0(ptr %a)
  ret void
}

define void @marked.unproved() {
  %a = alloca i64
  call void @llvm.lifetime.start.p0(ptr align 1024 noundef %a)
  ret void
}
