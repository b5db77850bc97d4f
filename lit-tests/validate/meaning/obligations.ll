; The target's own promises are obligations, and so is what other threads may see.
; RUN: %verdicts %s

@g = global i32 0
declare void @unlock()
declare void @free(ptr)
declare void @quiet() nofree
declare void @quieter() nofree nosync

define ptr @captured(ptr captures(none) %p) {
  ret ptr poison
}

define ptr @captured.unproved(ptr captures(none) %p) {
  ret ptr %p
}

; A store of what is there already may race with another thread's.
define void @released() {
  store i32 1, ptr @g
  call void @unlock()
  ret void
}

define void @released.unproved() {
  store i32 1, ptr @g
  call void @unlock()
  %x = load i32, ptr @g
  store i32 %x, ptr @g
  ret void
}

; No other thread uses the bytes that are written through a `noalias` parameter.
define void @own(ptr noalias dereferenceable(4) %p) {
  store i32 1, ptr %p
  call void @unlock()
  ret void
}

define void @own.proved(ptr noalias dereferenceable(4) %p) {
  store i32 1, ptr %p
  call void @unlock()
  %x = load i32, ptr %p
  store i32 %x, ptr %p
  ret void
}

; `writable` says that the bytes are written on entry.
define void @writable(ptr noalias writable dereferenceable(1) dead_on_return %p) {
  ret void
}

define void @writable.proved(ptr noalias writable dereferenceable(1) dead_on_return %p) {
  store i8 1, ptr %p
  ret void
}

; Several stores may stand for one.
define void @halves(ptr %p) {
  store i32 0, ptr %p
  ret void
}

define void @halves.proved(ptr %p) {
  store i16 0, ptr %p
  %q = getelementptr i8, ptr %p, i64 2
  store i16 0, ptr %q
  ret void
}

; A callee that is `nofree` may still have another thread free the memory.
define void @freed(ptr %p) {
  %v = load i8, ptr %p
  call void @quiet()
  ret void
}

define void @freed.unproved(ptr %p) {
  call void @quiet()
  %v = load i8, ptr %p
  ret void
}

define void @kept(ptr %p) {
  %v = load i8, ptr %p
  call void @quieter()
  ret void
}

define void @kept.proved(ptr %p) {
  call void @quieter()
  %v = load i8, ptr %p
  ret void
}

; `dereferenceable` is taken to hold throughout, so it must.
define void @lasting(ptr %p) {
  %v = load i8, ptr %p
  call void @free(ptr %p)
  ret void
}

define void @lasting.unproved(ptr dereferenceable(1) %p) {
  call void @free(ptr %p)
  ret void
}

; Bytes that were stored as an integer may point to whatever is at that address, and a pointer only to its object.
define void @address(ptr noundef %p, ptr %slot) {
  %a = ptrtoint ptr %p to i64
  store i64 %a, ptr %slot, align 8
  ret void
}

define void @address.unproved(ptr noundef %p, ptr %slot) {
  store ptr %p, ptr %slot, align 8
  ret void
}

; Two types just under the root do not alias.
define i32 @siblings(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !3
  store i32 2, ptr %q
  ret i32 0
}

define i32 @siblings.unproved(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !3
  store i32 2, ptr %q, !tbaa !4
  ret i32 0
}

; A new call of itself may not rest on the promise that it is there to keep.
define i32 @circular(i32 %x) speculatable nounwind willreturn memory(none) {
  ret i32 %x
}

define i32 @circular.unproved(i32 %x) speculatable nounwind willreturn memory(none) {
  %r = call i32 @circular.unproved(i32 %x)
  ret i32 %x
}

!0 = !{!"root"}
!1 = !{!"one", !0, i64 0}
!2 = !{!"other", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}

; Poison may be refined to the address, but not where that breaks a promise.
define i64 @in_place_of_poison(ptr captures(none) %p) {
  %address = ptrtoint ptr %p to i64
  ret i64 poison
}

define i64 @in_place_of_poison.unproved(ptr captures(none) %p) {
  %address = ptrtoint ptr %p to i64
  ret i64 %address
}

; The copy for `byval` is a read by the caller.
declare i32 @by_value(ptr byval(i32)) memory(none) nounwind willreturn

define i32 @copied(ptr %p) {
  %r = call i32 @by_value(ptr byval(i32) %p)
  ret i32 %r
}

define i32 @copied.unproved(ptr readnone %p) {
  %r = call i32 @by_value(ptr byval(i32) %p)
  ret i32 %r
}

define ptr @dangling(i1 noundef %c) {
  %local = alloca i32
  %r = select i1 %c, ptr %local, ptr @g
  ret ptr %r
}

define dereferenceable(4) ptr @dangling.unproved(i1 noundef %c) {
  %local = alloca i32
  %r = select i1 %c, ptr %local, ptr @g
  ret ptr %r
}

; A store that nothing reads still breaks a promise that the bytes do not change.
define void @invariant() {
  %p = alloca i32
  store i32 1, ptr %p
  call ptr @llvm.invariant.start.p0(i64 4, ptr %p)
  ret void
}

define void @invariant.unproved() {
  %p = alloca i32
  store i32 1, ptr %p
  call ptr @llvm.invariant.start.p0(i64 4, ptr %p)
  store i32 2, ptr %p
  ret void
}

; To call a function does not capture it, and a callee that only tests for null does not return the pointer.
declare ptr @tests(ptr captures(address_is_null))

define ptr @uncaptured(ptr captures(none) %f, ptr captures(address_is_null) %p, i32 %x) {
  %twice = mul i32 %x, 2
  call void %f(i32 %twice)
  %r = call ptr @tests(ptr %p)
  ret ptr %r
}

define ptr @uncaptured.proved(ptr captures(none) %f, ptr captures(address_is_null) %p, i32 %x) {
  %twice = shl i32 %x, 1
  call void %f(i32 %twice)
  %r = call ptr @tests(ptr %p)
  ret ptr %r
}

; A write of more bytes than the widest value has.
define void @filled(ptr %p) {
  store <4 x i64> zeroinitializer, ptr %p, align 8
  ret void
}

define void @filled.unrefuted(ptr %p) {
  call void @llvm.memset.p0.i64(ptr align 8 %p, i8 0, i64 32, i1 false)
  ret void
}
