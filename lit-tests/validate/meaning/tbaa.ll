; Accesses of unrelated types do not overlap. Bytes overlap everything.
; RUN: %verdicts %s

define i32 @forwarded(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store float 2.0, ptr %q, !tbaa !5
  %r = load i32, ptr %p, !tbaa !4
  ret i32 %r
}

define i32 @forwarded.proved(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store float 2.0, ptr %q, !tbaa !5
  %r = load i32, ptr %p, !tbaa !4
  ret i32 1
}

define i32 @forwarded.unproved.retagged(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store float 2.0, ptr %q, !tbaa !5
  %r = load i32, ptr %p, !tbaa !5
  ret i32 %r
}

define i32 @bytes(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store i8 2, ptr %q, !tbaa !6
  %r = load i32, ptr %p, !tbaa !4
  ret i32 %r
}

define i32 @bytes.refuted.forwarded(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store i8 2, ptr %q, !tbaa !6
  %r = load i32, ptr %p, !tbaa !4
  ret i32 1
}

define i32 @bytes.unproved.narrowed(ptr %p, ptr %q) {
  store i32 1, ptr %p, !tbaa !4
  store i8 2, ptr %q, !tbaa !5
  %r = load i32, ptr %p, !tbaa !4
  ret i32 %r
}

define void @reordered(ptr %p, ptr %q, ptr %s) {
  store i32 1, ptr %p, !tbaa !4
  store float 2.0, ptr %q, !tbaa !5
  store i32 3, ptr %s, !tbaa !4
  ret void
}

define void @reordered.proved(ptr %p, ptr %q, ptr %s) {
  store float 2.0, ptr %q, !tbaa !5
  store i32 1, ptr %p, !tbaa !4
  store i32 3, ptr %s, !tbaa !4
  ret void
}

define void @reordered.refuted(ptr %p, ptr %q, ptr %s) {
  store i32 3, ptr %s, !tbaa !4
  store i32 1, ptr %p, !tbaa !4
  store float 2.0, ptr %q, !tbaa !5
  ret void
}

!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"float", !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!3, !3, i64 0}
!6 = !{!1, !1, i64 0}
