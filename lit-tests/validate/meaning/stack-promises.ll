; `tail` covers every part of the frame, and a dynamic stack object ends at `stackrestore`.
; RUN: %verdicts %s

declare void @dynamic_callee(ptr)

define void @dynamic(i64 %n) {
  %p = alloca i8, i64 %n
  call void @dynamic_callee(ptr %p)
  ret void
}

define void @dynamic.unproved(i64 %n) {
  %p = alloca i8, i64 %n
  tail call void @dynamic_callee(ptr %p)
  ret void
}

declare void @late_callee(ptr)

define void @late() {
e:
  br label %b
b:
  %p = alloca i32
  call void @late_callee(ptr %p)
  ret void
}

define void @late.unproved() {
e:
  br label %b
b:
  %p = alloca i32
  tail call void @late_callee(ptr %p)
  ret void
}

declare void @variadic_callee(ptr)

define void @variadic(ptr %ap, ...) {
  call void @llvm.va_start.p0(ptr %ap)
  call void @variadic_callee(ptr %ap)
  ret void
}

define void @variadic.unproved(ptr %ap, ...) {
  call void @llvm.va_start.p0(ptr %ap)
  tail call void @variadic_callee(ptr %ap)
  ret void
}

declare i32 @repeated_callee(ptr captures(none)) memory(read) nounwind

define i32 @repeated(i32 %x) {
  %p = alloca i32
  store i32 %x, ptr %p
  %a = call i32 @repeated_callee(ptr %p)
  %b = call i32 @repeated_callee(ptr %p)
  ret i32 %b
}

define i32 @repeated.unproved(i32 %x) {
  %p = alloca i32
  store i32 %x, ptr %p
  %a = call i32 @repeated_callee(ptr %p)
  %b = tail call i32 @repeated_callee(ptr %p)
  ret i32 %b
}

declare i32 @printf(ptr, ...)

define i32 @thunk(ptr %f, ...) {
  %r = musttail call i32 (ptr, ...) @printf(ptr %f, ...)
  ret i32 %r
}

define i32 @thunk.unproved(ptr %f, ...) {
  %r = tail call i32 (ptr, ...) @printf(ptr %f)
  ret i32 %r
}

define i32 @popped(i64 %n) {
  %s = call ptr @llvm.stacksave.p0()
  %p = alloca i32, i64 %n
  store i32 1, ptr %p
  call void @llvm.stackrestore.p0(ptr %s)
  ret i32 0
}

define i32 @popped.unproved(i64 %n) {
  %s = call ptr @llvm.stacksave.p0()
  %p = alloca i32, i64 %n
  store i32 1, ptr %p
  call void @llvm.stackrestore.p0(ptr %s)
  %w = load i32, ptr %p
  ret i32 0
}
