; A promise about one of LLVM's locations, or on a call that has a model, may not be added.
; RUN: %verdicts %s

target triple = "x86_64-unknown-linux-gnu"

declare void @no_errno_callee()

define void @no_errno() {
  call void @no_errno_callee()
  ret void
}

define void @no_errno.unproved() {
  call void @no_errno_callee() memory(readwrite, errnomem: none)
  ret void
}

@only_errno_global = internal global i64 0

define void @only_errno() {
  store i64 1, ptr @only_errno_global
  ret void
}

define void @only_errno.unproved() memory(errnomem: write) {
  store i64 1, ptr @only_errno_global
  ret void
}

declare void @only_target_callee() memory(inaccessiblemem: readwrite)

define void @only_target() {
  call void @only_target_callee()
  ret void
}

define void @only_target.unproved() memory(target_mem0: readwrite) {
  call void @only_target_callee()
  ret void
}

declare i32 @memcmp(ptr, ptr, i64)

define i32 @tagged(ptr %p, ptr %q) {
  store float 1.0, ptr %p, !tbaa !3
  %a = call i32 @memcmp(ptr %p, ptr %q, i64 4)
  store float 2.0, ptr %p, !tbaa !3
  ret i32 %a
}

define i32 @tagged.unproved(ptr %p, ptr %q) {
  store float 1.0, ptr %p, !tbaa !3
  %a = call i32 @memcmp(ptr %p, ptr %q, i64 4), !tbaa !4
  store float 2.0, ptr %p, !tbaa !3
  ret i32 %a
}

!0 = !{!"root"}
!1 = !{!"float", !0, i64 0}
!2 = !{!"int", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}

define i32 @scoped(ptr %p, ptr %q) {
  %a = call i32 @memcmp(ptr %p, ptr %q, i64 4)
  ret i32 %a
}

define i32 @scoped.unproved(ptr %p, ptr %q) {
  %a = call i32 @memcmp(ptr %p, ptr %q, i64 4), !alias.scope !5, !noalias !5
  ret i32 %a
}

!5 = !{!6}
!6 = distinct !{!6, !7}
!7 = distinct !{!7}

@speculated_global = global i32 0
declare i32 @speculated_callee() speculatable nounwind willreturn memory(read)

define i32 @speculated() {
  ret i32 0
}

define i32 @speculated.unproved() {
  %a = call i32 @speculated_callee() memory(none)
  ret i32 0
}
