; Metadata holds for the bytes, the kind of access and the iteration that the source gives it to.
; RUN: %verdicts %s

declare void @effect()

; Only the first byte is invariant in the source.
define i32 @wider_invariant(ptr %p) {
  %a = load i8, ptr %p, !invariant.load !{}
  %r = load i32, ptr %p
  call void @effect()
  ret i32 %r
}

define i32 @wider_invariant.unproved(ptr %p) {
  %r = load i32, ptr %p, !invariant.load !{}
  call void @effect()
  ret i32 %r
}

; The tag of a one-byte access moves to a wider one.
define i32 @wider_tag(ptr %p) {
  %a = load i8, ptr %p, !tbaa !3
  %r = load i32, ptr %p
  ret i32 %r
}

define i32 @wider_tag.unproved(ptr %p) {
  %r = load i32, ptr %p, !tbaa !3
  ret i32 %r
}

; For p = q, the tag that the store gains conflicts with the later load.
define i32 @stored_tag(ptr %p, ptr %q) {
  %a = load i32, ptr %q, !tbaa !8
  store i32 1, ptr %q
  %b = load i32, ptr %p, !tbaa !9
  ret i32 %b
}

define i32 @stored_tag.unproved(ptr %p, ptr %q) {
  %a = load i32, ptr %q, !tbaa !8
  store i32 1, ptr %q, !tbaa !8
  %b = load i32, ptr %p, !tbaa !9
  ret i32 %b
}

; For p = q, the store does alias the later load.
define i8 @stored_scope(ptr %p, ptr %q) {
  %a = load i8, ptr %q, !noalias !12
  store i8 1, ptr %q
  %b = load i8, ptr %p, !alias.scope !12
  ret i8 %b
}

define i8 @stored_scope.unproved(ptr %p, ptr %q) {
  %a = load i8, ptr %q, !noalias !12
  store i8 1, ptr %q, !noalias !12
  %b = load i8, ptr %p, !alias.scope !12
  ret i8 %b
}

; The scope held for one iteration, and now holds across all: q = p + 4 is undefined in the target.
define void @hoisted_scope(ptr %p, ptr %q, i64 noundef %n) {
e:
  br label %l
l:
  %i = phi i64 [0, %e], [%j, %l]
  call void @llvm.experimental.noalias.scope.decl(metadata !15)
  %a = getelementptr i32, ptr %p, i64 %i
  %b = getelementptr i32, ptr %q, i64 %i
  %v = load i32, ptr %a, !alias.scope !15
  store i32 %v, ptr %b, !noalias !15
  %j = add i64 %i, 1
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %x
x:
  ret void
}

define void @hoisted_scope.unproved(ptr %p, ptr %q, i64 noundef %n) {
e:
  call void @llvm.experimental.noalias.scope.decl(metadata !15)
  br label %l
l:
  %i = phi i64 [0, %e], [%j, %l]
  %a = getelementptr i32, ptr %p, i64 %i
  %b = getelementptr i32, ptr %q, i64 %i
  %v = load i32, ptr %a, !alias.scope !15
  store i32 %v, ptr %b, !noalias !15
  %j = add i64 %i, 1
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %x
x:
  ret void
}

; The target promises that the stored pointer is not captured.
define void @captures(ptr %p, ptr %q) {
  store ptr %p, ptr %q
  ret void
}

define void @captures.unproved(ptr %p, ptr %q) {
  store ptr %p, ptr %q, !captures !{!"address"}
  ret void
}

; A load of i1 from a byte that was not stored as i1 is undefined.
define i1 @narrow(ptr %p) {
  store i8 2, ptr %p
  ret i1 false
}

define i1 @narrow.unproved(ptr %p) {
  store i8 2, ptr %p
  %r = load i1, ptr %p
  ret i1 %r
}

!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!2, !2, i64 0}
!4 = !{!"root"}
!5 = !{!"char", !4, i64 0}
!6 = !{!"float", !5, i64 0}
!7 = !{!"int", !5, i64 0}
!8 = !{!6, !6, i64 0}
!9 = !{!7, !7, i64 0}
!10 = distinct !{!10}
!11 = distinct !{!11, !10}
!12 = !{!11}
!13 = distinct !{!13}
!14 = distinct !{!14, !13}
!15 = !{!14}
