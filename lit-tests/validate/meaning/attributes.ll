; A target may promise only what the source promises, or what can be shown.
; RUN: %verdicts %s

declare void @effect()
declare void @take(ptr)

define ptr @parameter(ptr nonnull align 8 %p) {
  ret ptr %p
}

define ptr @parameter.proved(ptr nonnull align 4 %p) {
  ret ptr %p
}

define ptr @parameter.refuted.align(ptr nonnull align 16 %p) {
  ret ptr %p
}

define ptr @parameter.refuted.noundef(ptr noundef nonnull align 8 %p) {
  ret ptr %p
}

define ptr @parameter.unproved.noalias(ptr noalias nonnull align 8 %p) {
  ret ptr %p
}

define i8 @result_range(i8 %x) {
  %r = and i8 %x, 7
  ret i8 %r
}

define range(i8 0, 8) i8 @result_range.proved(i8 %x) {
  %r = and i8 %x, 7
  ret i8 %r
}

define range(i8 0, 7) i8 @result_range.refuted(i8 %x) {
  %r = and i8 %x, 7
  ret i8 %r
}

; Only four bytes are known to be there.
define i32 @speculated(ptr dereferenceable(4) align 4 %p, i1 %c) {
entry:
  br i1 %c, label %read, label %skip
read:
  %v = load i32, ptr %p
  ret i32 %v
skip:
  ret i32 0
}

define i32 @speculated.proved(ptr dereferenceable(4) align 4 %p, i1 %c) {
  %v = load i32, ptr %p
  %r = select i1 %c, i32 %v, i32 0
  ret i32 %r
}

define i32 @speculated.refuted(ptr dereferenceable(4) align 4 %p, i1 %c) {
  %next = getelementptr i8, ptr %p, i64 1
  %beyond = load i32, ptr %next, align 1
  %v = load i32, ptr %p
  %r = select i1 %c, i32 %v, i32 0
  ret i32 %r
}

define i32 @memory_use(ptr %p) {
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @memory_use.proved(ptr %p) memory(argmem: read) {
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @memory_use.refuted(ptr %p) memory(none) {
  %r = load i32, ptr %p
  ret i32 %r
}

define void @call_site(ptr %p) {
  call void @take(ptr nonnull %p)
  ret void
}

define void @call_site.proved(ptr %p) {
  call void @take(ptr %p)
  ret void
}

define void @call_site.unproved.nounwind(ptr %p) {
  call void @take(ptr nonnull %p) nounwind
  ret void
}

define void @call_site.unproved.readonly(ptr %p) {
  call void @take(ptr nonnull readonly %p)
  ret void
}

; A tail call may not see the caller's stack.
define void @tail_call() {
  %a = alloca i32
  call void @effect()
  call void @take(ptr %a)
  ret void
}

define void @tail_call.proved() {
  %a = alloca i32
  tail call void @effect()
  call void @take(ptr %a)
  ret void
}

define void @tail_call.unproved() {
  %a = alloca i32
  call void @effect()
  tail call void @take(ptr %a)
  ret void
}
