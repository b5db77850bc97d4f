; What holds in one iteration, or after a loop, need not hold before it or in another.
; RUN: %verdicts %s

declare void @effect()
declare void @use(i32)
declare ptr @malloc(i64)

; The source never divides if the loop does not end.
define i8 @trap_after_loop(i8 noundef %x, i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [0, %entry], [%j, %loop]
  %j = add i8 %i, 2
  %c = icmp ne i8 %j, %n
  br i1 %c, label %loop, label %d
d:
  %r = udiv i8 1, %x
  ret i8 %r
}

define i8 @trap_after_loop.unproved(i8 noundef %x, i8 noundef %n) {
entry:
  %r = udiv i8 1, %x
  br label %loop
loop:
  %i = phi i8 [0, %entry], [%j, %loop]
  %j = add i8 %i, 2
  %c = icmp ne i8 %j, %n
  br i1 %c, label %loop, label %d
d:
  ret i8 %r
}

; The source divides only from the second iteration on.
define void @trap_in_second_iteration(i8 noundef %x) {
entry:
  br label %loop
loop:
  %f = phi i1 [true, %entry], [false, %m]
  br i1 %f, label %m, label %d
d:
  %r = udiv i8 1, %x
  br label %m
m:
  call void @effect()
  br label %loop
}

define void @trap_in_second_iteration.refuted(i8 noundef %x) {
entry:
  %r = udiv i8 1, %x
  br label %loop
loop:
  %f = phi i1 [true, %entry], [false, %m]
  br i1 %f, label %m, label %d
d:
  br label %m
m:
  call void @effect()
  br label %loop
}

; Only one of the two back edges has mustprogress.
define void @shared_header_progress(i1 noundef %c, i1 noundef %d) {
entry:
  br label %o
o:
  br i1 %c, label %o, label %k, !llvm.loop !7
k:
  br i1 %d, label %o, label %x
x:
  ret void
}

define void @shared_header_progress.unproved(i1 noundef %c, i1 noundef %d) {
  ret void
}

; The counter may wrap for ever.
define void @wrapping_counter(i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [0, %entry], [%j, %loop]
  %j = add i8 %i, 1
  %c = icmp ule i8 %j, %n
  br i1 %c, label %loop, label %d
d:
  ret void
}

define void @wrapping_counter.unproved(i8 noundef %n) {
  ret void
}

; The deleted loop's earlier iterations wrote too.
define void @earlier_stores(ptr %p, i8 noundef %n) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i8 [0, %entry], [%j, %loop]
  %a = getelementptr i8, ptr %p, i8 %i
  store i8 0, ptr %a
  %j = add i8 %i, 1
  %c = icmp ne i8 %i, %n
  br i1 %c, label %loop, label %d
d:
  ret void
}

define void @earlier_stores.refuted(ptr %p, i8 noundef %n) mustprogress {
  %a = getelementptr i8, ptr %p, i8 %n
  store i8 0, ptr %a
  ret void
}

; Each iteration has an object of its own.
define void @previous_allocation() {
entry:
  %z = call ptr @malloc(i64 4)
  br label %loop
loop:
  %o = phi ptr [%z, %entry], [%p, %loop]
  %p = call ptr @malloc(i64 4)
  store i32 1, ptr %o
  store i32 2, ptr %p
  %v = load i32, ptr %o
  call void @use(i32 %v)
  br label %loop
}

define void @previous_allocation.unproved() {
entry:
  %z = call ptr @malloc(i64 4)
  br label %loop
loop:
  %o = phi ptr [%z, %entry], [%p, %loop]
  %p = call ptr @malloc(i64 4)
  store i32 1, ptr %o
  store i32 2, ptr %p
  %v = load i32, ptr %o
  call void @use(i32 2)
  br label %loop
}

define void @freed_in_loop(ptr %p) {
entry:
  %u = load i8, ptr %p
  br label %loop
loop:
  call void @effect()
  br label %loop
}

define void @freed_in_loop.unproved(ptr %p) {
entry:
  %u = load i8, ptr %p
  br label %loop
loop:
  %v = load i8, ptr %p
  call void @effect()
  br label %loop
}

!7 = distinct !{!7, !8}
!8 = !{!"llvm.loop.mustprogress"}
