; The target moves dependent accesses into the loop's parallel group.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr %p, i64 %n) {
  br label %l
l:
  %i = phi i64 [0, %0], [%j, %l]
  %j = add nuw nsw i64 %i, 1
  %a = getelementptr inbounds i32, ptr %p, i64 %i
  %b = getelementptr inbounds i32, ptr %p, i64 %j
  %v = load i32, ptr %a, !llvm.access.group !1
  %w = mul i32 %v, 3
  store i32 %w, ptr %b, !llvm.access.group !1
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %e, !llvm.loop !2
e:
  ret void
}
define void @tgt(ptr %p, i64 %n) {
  br label %l
l:
  %i = phi i64 [0, %0], [%j, %l]
  %j = add nuw nsw i64 %i, 1
  %a = getelementptr inbounds i32, ptr %p, i64 %i
  %b = getelementptr inbounds i32, ptr %p, i64 %j
  %v = load i32, ptr %a, !llvm.access.group !0
  %w = mul i32 %v, 3
  store i32 %w, ptr %b, !llvm.access.group !0
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %e, !llvm.loop !4
e:
  ret void
}
!0 = distinct !{}
!1 = distinct !{}
!2 = distinct !{!2, !3}
!3 = !{!"llvm.loop.parallel_accesses", !0}
!4 = distinct !{!4, !3}
