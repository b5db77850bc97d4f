; A counterexample needs a run of the source that the language reference defines, and a proof may not take one that it
; defines to be undefined.
; RUN: %verdicts %s

declare void @use(i32)

; memory(write) lets the target read back a byte that it has just written.
define i8 @read_back(ptr %p) memory(argmem: write) {
  store i32 1, ptr %p
  ret i8 1
}

define i8 @read_back.proved(ptr %p) memory(argmem: write) {
  store i32 1, ptr %p
  %v = load i8, ptr %p
  ret i8 %v
}

; A read before the write gives poison, which is no fault while nothing uses it.
define i8 @read_early(ptr writeonly dereferenceable(1) %p) {
  ret i8 0
}

define i8 @read_early.unrefuted(ptr writeonly dereferenceable(1) %p) {
  %v = load i8, ptr %p
  ret i8 0
}

define i8 @read_early.refuted(ptr writeonly dereferenceable(1) %p) {
  %v = load i8, ptr %p
  ret i8 %v
}

; A `tail` call may not touch the caller's stack objects.
define i16 @tail() {
  %slot = alloca i16
  tail call void @llvm.memset.p0.i64(ptr %slot, i8 3, i64 2, i1 false)
  %v = load i16, ptr %slot
  ret i16 %v
}

define i16 @tail.unrefuted() {
  ret i16 9
}

; A function that only reads should not write to the copy behind byval, but the reference does not say what happens then.
define i32 @copy(ptr byval(i32) align 4 %p) memory(read) {
  store i32 1, ptr %p
  ret i32 1
}

define i32 @copy.unrefuted(ptr byval(i32) align 4 %p) memory(read) {
  ret i32 2
}

define i32 @copy.unproved(ptr byval(i32) align 4 %p) memory(read) {
  ret i32 2
}

; To stay in the inner loop is to stay in the outer one, which must end.
define void @inner(i1 noundef %c) {
  br label %outer
outer:
  br label %inner
inner:
  br i1 %c, label %inner, label %latch
latch:
  br i1 false, label %outer, label %exit, !llvm.loop !0
exit:
  ret void
}

define void @inner.unrefuted(i1 noundef %c) {
  ret void
}

; A divisor may vary, as long as it is never zero.
define i32 @divisor(i32 %x) {
  %r = urem i32 1, %x
  ret i32 0
}

define i32 @divisor.unproved(i32 %x) {
  call void @llvm.assume(i1 true) ["noundef"(i32 %x)]
  ret i32 0
}

; A pointer from an integer is based on every pointer that went into it, even if the integer is zero.
define i8 @from_zero(ptr %p) {
  %a = ptrtoint ptr %p to i64
  %zero = sub i64 %a, %a
  %base = inttoptr i64 %zero to ptr
  %q = getelementptr i8, ptr %base, i64 %a
  %v = load i8, ptr %q
  ret i8 1
}

define i8 @from_zero.unproved(ptr %p) {
  ret i8 2
}

; `inbounds` goes by the size that a mapping could grow to, so it does not say that the bytes in between are there.
define ptr @growing(ptr %p) {
  %v = load i8, ptr %p
  %end = getelementptr inbounds i8, ptr %p, i64 100000
  call void @llvm.assume(i1 true) ["noundef"(ptr %end)]
  ret ptr %end
}

define ptr @growing.unproved(ptr %p) {
  %end = getelementptr inbounds i8, ptr %p, i64 100000
  %middle = getelementptr i8, ptr %p, i64 50000
  %v = load i8, ptr %middle
  ret ptr %end
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
