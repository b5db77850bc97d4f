; A target may not add a call, or a promise to a call, even where the callee has a model.
; RUN: %verdicts %s

declare void @free(ptr)
declare ptr @malloc(i64)
declare void @launch()
declare void @bv(ptr byval([64 x i8]))
declare i32 @memcmp(ptr, ptr, i64)
declare void @take(ptr)
@g = global i32 0
declare i32 @reads(ptr, ptr) memory(argmem: read) nounwind willreturn
declare i32 @pure(i32) memory(none) nounwind willreturn
declare void @vw(<vscale x 2 x ptr>) memory(argmem: write) nounwind willreturn

; A call with the wrong convention is undefined, even of `free(null)`.
define void @convention(ptr %p) {
  ret void
}

define void @convention.refuted(ptr %p) {
  call fastcc void @free(ptr null)
  ret void
}

; An unused allocation is undefined if it breaks a promise.
define void @allocation(ptr %p) {
  ret void
}

define void @allocation.unproved(ptr %p) {
  %r = call nonnull noundef ptr @malloc(i64 -1)
  ret void
}

; `allockind` does not excuse a call that the source never makes.
define void @allockind() {
  ret void
}

define void @allockind.unproved() {
  call void @launch() allockind("alloc")
  ret void
}

; The assumption is false after the free.
define void @assumption(ptr %p) {
  call void @llvm.assume(i1 true) ["dereferenceable"(ptr %p, i64 4)]
  call void @free(ptr %p)
  ret void
}

define void @assumption.unproved(ptr %p) {
  call void @free(ptr %p)
  call void @llvm.assume(i1 true) ["dereferenceable"(ptr %p, i64 4)]
  ret void
}

; The alignment of a byval copy is part of the calling convention.
define void @byval(ptr %p) {
  call void @bv(ptr byval([64 x i8]) align 64 %p)
  ret void
}

define void @byval.unproved(ptr %p) {
  call void @bv(ptr byval([64 x i8]) align 1 %p)
  ret void
}

; The intrinsic returns.
define i32 @noreturn(i32 %x, i32 %y) {
  %r = call i32 @llvm.umax.i32(i32 %x, i32 %y)
  ret i32 %r
}

define i32 @noreturn.unproved(i32 %x, i32 %y) {
  %r = call i32 @llvm.umax.i32(i32 %x, i32 %y) noreturn
  ret i32 %r
}

; The maximum need not be the first operand.
define i32 @returned(i32 %x, i32 %y) {
  %r = call i32 @llvm.umax.i32(i32 %x, i32 %y)
  ret i32 %r
}

define i32 @returned.unproved(i32 %x, i32 %y) {
  %r = call i32 @llvm.umax.i32(i32 returned %x, i32 %y)
  ret i32 %r
}

; With a poison count the call is undefined.
define i32 @count(ptr dereferenceable(8) %p) {
  ret i32 0
}

define i32 @count.unproved(ptr dereferenceable(8) %p) {
  %r = call i32 @memcmp(ptr %p, ptr %p, i64 poison)
  ret i32 %r
}

; The target promises that the sides of a memmove do not overlap.
define void @overlap(ptr %p, ptr %q) {
  call void @llvm.memmove.p0.p0.i64(ptr %p, ptr %q, i64 8, i1 false)
  ret void
}

define void @overlap.unproved(ptr %p, ptr %q) {
  call void @llvm.memmove.p0.p0.i64(ptr noalias %p, ptr noalias %q, i64 8, i1 false)
  ret void
}

; The target's memset promises to write nothing.
define void @fill(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 1, i64 4, i1 false)
  ret void
}

define void @fill.unproved(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 1, i64 4, i1 false) memory(none)
  ret void
}

; A `tail` call may not write the caller's stack.
define void @tail_fill() {
  %a = alloca i32
  call void @llvm.memset.p0.i64(ptr %a, i8 0, i64 4, i1 false)
  call void @take(ptr %a)
  ret void
}

define void @tail_fill.unproved() {
  %a = alloca i32
  tail call void @llvm.memset.p0.i64(ptr %a, i8 0, i64 4, i1 false)
  call void @take(ptr %a)
  ret void
}

; Nor may it read the caller's stack.
define i32 @tail_compare() {
  %a = alloca i32
  store i32 1, ptr %a
  %r = call i32 @memcmp(ptr %a, ptr @g, i64 4)
  ret i32 %r
}

define i32 @tail_compare.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  %r = tail call i32 @memcmp(ptr %a, ptr @g, i64 4)
  ret i32 %r
}

; The sum may overflow, so the function does create poison.
define i8 @creates_poison(i8 %x) {
  %r = add nsw i8 %x, 1
  ret i8 %r
}

define i8 @creates_poison.unproved(i8 %x) nocreateundeforpoison {
  %r = add nsw i8 %x, 1
  ret i8 %r
}

; The target promises that a pure callee does not read its second argument.
define i32 @unread(ptr %p, ptr %q) {
  %r = call i32 @reads(ptr %p, ptr %q)
  ret i32 %r
}

define i32 @unread.unproved(ptr %p, ptr %q) {
  %r = call i32 @reads(ptr %p, ptr readnone %q)
  ret i32 %r
}

; The target promises that a pure callee returns its argument.
define i32 @pure_returned(i32 noundef %x) {
  %r = call i32 @pure(i32 %x)
  ret i32 %x
}

define i32 @pure_returned.unproved(i32 noundef %x) {
  %r = call i32 @pure(i32 returned %x)
  ret i32 %r
}

; The callee writes through a vector of pointers.
define i32 @scalable(ptr %p, <vscale x 2 x ptr> %v) {
  store i32 1, ptr %p
  call void @vw(<vscale x 2 x ptr> %v)
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @scalable.unproved(ptr %p, <vscale x 2 x ptr> %v) {
  store i32 1, ptr %p
  call void @vw(<vscale x 2 x ptr> %v)
  %r = load i32, ptr %p
  ret i32 1
}
