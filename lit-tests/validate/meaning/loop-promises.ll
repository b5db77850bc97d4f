; A loop may not gain a promise.
; RUN: %verdicts %s

; The target's endless loop is undefined.
define void @progress(i1 noundef %c) {
e:
  br label %l
l:
  br i1 %c, label %l, label %x
x:
  ret void
}

define void @progress.refuted(i1 noundef %c) {
e:
  br label %l
l:
  br i1 %c, label %l, label %x, !llvm.loop !0
x:
  ret void
}

; The target promises that iterations do not depend on each other.
define void @parallel(ptr %p, i32 noundef %n) {
e:
  br label %l
l:
  %i = phi i32 [0, %e], [%j, %l]
  %v = load i32, ptr %p
  %w = mul i32 %v, 3
  store i32 %w, ptr %p
  %j = add i32 %i, 1
  %c = icmp ult i32 %j, %n
  br i1 %c, label %l, label %x
x:
  ret void
}

define void @parallel.unproved(ptr %p, i32 noundef %n) {
e:
  br label %l
l:
  %i = phi i32 [0, %e], [%j, %l]
  %v = load i32, ptr %p, !llvm.access.group !2
  %w = mul i32 %v, 3
  store i32 %w, ptr %p, !llvm.access.group !2
  %j = add i32 %i, 1
  %c = icmp ult i32 %j, %n
  br i1 %c, label %l, label %x, !llvm.loop !3
x:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
!2 = distinct !{}
!3 = distinct !{!3, !4}
!4 = !{!"llvm.loop.parallel_accesses", !2}

; The source can spin on the latch that promises nothing.
define void @one_latch(i1 noundef %c) {
e:
  br label %l
l:
  br i1 %c, label %a, label %b
a:
  br label %l, !llvm.loop !100
b:
  br label %l
}

define void @one_latch.unproved(i1 noundef %c) {
e:
  br label %l
l:
  br label %l, !llvm.loop !102
}

!100 = distinct !{!100, !101}
!102 = distinct !{!102, !101}
!101 = !{!"llvm.loop.mustprogress"}
