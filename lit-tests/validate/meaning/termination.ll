; A loop or a call goes only if it is known to end.
; RUN: %verdicts %s

declare i32 @pure(i32) memory(none) nounwind willreturn
declare void @may_hang() memory(none) nounwind

; A step of two may miss the bound for ever.
define void @bounded(i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 1
  %more = icmp ne i8 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @bounded.proved(i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 1
  %more = icmp ne i8 %n, %next
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @bounded.unproved(i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 2
  %more = icmp ne i8 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @maybe_endless(i1 noundef %c) {
entry:
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @maybe_endless.proved(i1 noundef %c) {
entry:
  br i1 %c, label %loop, label %done
loop:
  br label %loop
done:
  ret void
}

define void @maybe_endless.refuted(i1 noundef %c) {
  ret void
}

define void @must_progress(i1 noundef %c) {
entry:
  br label %loop
loop:
  br i1 %c, label %loop, label %done, !llvm.loop !7
done:
  ret void
}

define void @must_progress.proved(i1 noundef %c) {
  ret void
}

define void @must_progress.refuted(i1 noundef %c) {
  unreachable
}

define void @idle_calls() {
  %v = call i32 @pure(i32 1)
  call void @may_hang()
  ret void
}

define void @idle_calls.proved() {
  call void @may_hang()
  ret void
}

define void @idle_calls.unproved() {
  %v = call i32 @pure(i32 1)
  ret void
}

; Only the second loop must make progress.
define void @two_loops(i1 noundef %c, i1 noundef %d) {
entry:
  br label %first
first:
  br i1 %c, label %first, label %second
second:
  br i1 %d, label %second, label %done, !llvm.loop !7
done:
  ret void
}

define void @two_loops.proved(i1 noundef %c, i1 noundef %d) {
entry:
  br label %first
first:
  br i1 %c, label %first, label %done
done:
  ret void
}

define void @two_loops.refuted(i1 noundef %c, i1 noundef %d) {
  ret void
}

!7 = distinct !{!7, !8}
!8 = !{!"llvm.loop.mustprogress"}
