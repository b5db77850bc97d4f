; `speculatable` lets the target make a call that the source does not, but only one that is sure to be defined.
; RUN: %verdicts %s

declare i32 @plain(i32) memory(none) nounwind willreturn speculatable
declare i32 @in_register(i32 inreg) memory(none) nounwind willreturn speculatable
declare extern_weak i32 @weak(i32) memory(none) nounwind willreturn speculatable
declare i32 @variadic(...) memory(none) nounwind willreturn speculatable
declare i32 @memcmp(ptr, ptr, i64)

define i32 @none(i32 %x, ptr %p) {
  ret i32 0
}

define i32 @none.proved(i32 %x, ptr %p) {
  call i32 @plain(i32 %x)
  ret i32 0
}

define i32 @none.unproved.convention(i32 %x, ptr %p) {
  call i32 @in_register(i32 %x)
  ret i32 0
}

define i32 @none.unproved.null(i32 %x, ptr %p) {
  call i32 @weak(i32 %x)
  ret i32 0
}

define i32 @none.unproved.copy(i32 %x, ptr %p) {
  call i32 (...) @variadic(ptr byval(i32) %p)
  ret i32 0
}

define i32 @none.unproved.intrinsic(i32 %x, ptr %p) {
  call fastcc i32 @llvm.bitreverse.i32(i32 %x)
  ret i32 0
}

; A library function's reads are the caller's, as far as the caller's promises go.
define void @unread(ptr readnone dereferenceable(4) %p, ptr dereferenceable(4) %q) {
  ret void
}

define void @unread.unproved(ptr readnone dereferenceable(4) %p, ptr dereferenceable(4) %q) {
  call i32 @memcmp(ptr %p, ptr %q, i64 4)
  ret void
}

define void @apart(ptr noalias dereferenceable(4) %p, ptr dereferenceable(4) %q) {
  store i32 1, ptr %p
  ret void
}

define void @apart.unproved(ptr noalias dereferenceable(4) %p, ptr dereferenceable(4) %q) {
  store i32 1, ptr %p
  call i32 @memcmp(ptr %p, ptr %q, i64 4)
  ret void
}
