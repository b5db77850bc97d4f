; The lockstep prover, on pairs whose blocks or loop variables differ: right ones, and wrong ones that nearly fit.
; RUN: %verdicts %s

declare void @use(i8)
declare void @wide(i16)
declare void @other(i8)
declare i8 @get()
declare i1 @more()

; A rotated loop needs its first test.
define void @rotated(i8 %n) {
entry:
  br label %head
head:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  %c = icmp ne i8 %i, %n
  br i1 %c, label %body, label %done
body:
  call void @use(i8 %i)
  %next = add i8 %i, 1
  br label %head
done:
  ret void
}

define void @rotated.lockstep(i8 %n) {
entry:
  %any = icmp ne i8 %n, 0
  br i1 %any, label %body, label %done
body:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  call void @use(i8 %i)
  %next = add i8 %i, 1
  %c = icmp ne i8 %next, %n
  br i1 %c, label %body, label %done
done:
  ret void
}

define void @rotated.unproved.unguarded(i8 %n) {
entry:
  br label %body
body:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  call void @use(i8 %i)
  %next = add i8 %i, 1
  %c = icmp ne i8 %next, %n
  br i1 %c, label %body, label %done
done:
  ret void
}

define void @rotated.unproved.stale(i8 %n) {
entry:
  %any = icmp ne i8 %n, 0
  br i1 %any, label %body, label %done
body:
  %i = phi i8 [ 0, %entry ], [ %next, %body ]
  call void @use(i8 %i)
  %next = add i8 %i, 1
  %c = icmp ne i8 %i, %n
  br i1 %c, label %body, label %done
done:
  ret void
}

; Only the first iteration sees a phi's first value.
define void @peeled() {
entry:
  br label %loop
loop:
  %x = phi i8 [ 1, %entry ], [ 0, %loop ]
  call void @use(i8 %x)
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @peeled.lockstep() {
entry:
  call void @use(i8 1)
  %first = call i1 @more()
  br i1 %first, label %loop, label %done
loop:
  call void @use(i8 0)
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @peeled.unproved() {
entry:
  call void @use(i8 1)
  %first = call i1 @more()
  br i1 %first, label %loop, label %done
loop:
  call void @use(i8 1)
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; The loop may end before it tests the invariant, so a test before the loop needs a freeze.
define void @unswitched(i1 %b) {
entry:
  br label %loop
loop:
  %c = call i1 @more()
  br i1 %c, label %body, label %done
body:
  br i1 %b, label %then, label %loop
then:
  call void @use(i8 0)
  br label %loop
done:
  ret void
}

define void @unswitched.lockstep(i1 %b) {
entry:
  %f = freeze i1 %b
  br i1 %f, label %on, label %off
on:
  %c = call i1 @more()
  br i1 %c, label %then, label %done
then:
  call void @use(i8 0)
  br label %on
off:
  %d = call i1 @more()
  br i1 %d, label %off, label %done
done:
  ret void
}

define void @unswitched.unproved.unfrozen(i1 %b) {
entry:
  br i1 %b, label %on, label %off
on:
  %c = call i1 @more()
  br i1 %c, label %then, label %done
then:
  call void @use(i8 0)
  br label %on
off:
  %d = call i1 @more()
  br i1 %d, label %off, label %done
done:
  ret void
}

; An edge that decides the next branch may go round it.
define void @threaded(i1 %c, i1 %d) {
entry:
  br i1 %c, label %then, label %test
then:
  call void @use(i8 0)
  br label %test
test:
  %p = phi i1 [ true, %then ], [ %d, %entry ]
  br i1 %p, label %yes, label %no
yes:
  call void @other(i8 1)
  ret void
no:
  ret void
}

define void @threaded.lockstep(i1 %c, i1 %d) {
entry:
  br i1 %c, label %then, label %test
then:
  call void @use(i8 0)
  br label %yes
test:
  br i1 %d, label %yes, label %no
yes:
  call void @other(i8 1)
  ret void
no:
  ret void
}

define void @threaded.unproved(i1 %c, i1 %d) {
entry:
  br i1 %c, label %then, label %test
then:
  call void @use(i8 0)
  br label %no
test:
  br i1 %d, label %yes, label %no
yes:
  call void @other(i8 1)
  ret void
no:
  ret void
}

; Two tails are one, with a phi for the operand that differs.
define void @merged(i1 %c) {
entry:
  br i1 %c, label %then, label %else
then:
  call void @other(i8 0)
  call void @use(i8 1)
  ret void
else:
  call void @use(i8 2)
  ret void
}

define void @merged.lockstep(i1 %c) {
entry:
  br i1 %c, label %then, label %tail
then:
  call void @other(i8 0)
  br label %tail
tail:
  %x = phi i8 [ 1, %then ], [ 2, %entry ]
  call void @use(i8 %x)
  ret void
}

define void @merged.unproved(i1 %c) {
entry:
  br i1 %c, label %then, label %tail
then:
  call void @other(i8 0)
  br label %tail
tail:
  %x = phi i8 [ 1, %then ], [ 1, %entry ]
  call void @use(i8 %x)
  ret void
}

; What both arms begin with may come before the branch.
define void @hoisted(i1 %c, ptr %p) {
entry:
  br i1 %c, label %then, label %else
then:
  store i8 1, ptr %p
  call void @use(i8 0)
  ret void
else:
  store i8 1, ptr %p
  call void @other(i8 0)
  ret void
}

define void @hoisted.lockstep(i1 %c, ptr %p) {
entry:
  store i8 1, ptr %p
  br i1 %c, label %then, label %else
then:
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  ret void
}

; An arm that stores after its call does not begin with the store.
define void @late(i1 %c, ptr %p) {
entry:
  br i1 %c, label %then, label %else
then:
  store i8 1, ptr %p
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  store i8 1, ptr %p
  ret void
}

define void @late.unproved(i1 %c, ptr %p) {
entry:
  store i8 1, ptr %p
  br i1 %c, label %then, label %else
then:
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  ret void
}

; A select may replace a branch, if the arm cannot trap.
define i8 @converted(i1 %c, i8 %x, i8 %y) {
entry:
  br i1 %c, label %then, label %join
then:
  %s = add i8 %x, 1
  br label %join
join:
  %r = phi i8 [ %s, %then ], [ %y, %entry ]
  ret i8 %r
}

define i8 @converted.lockstep(i1 %c, i8 %x, i8 %y) {
  %s = add i8 %x, 1
  %r = select i1 %c, i8 %s, i8 %y
  ret i8 %r
}

define i8 @converted.unproved.trap(i1 %c, i8 %x, i8 %y) {
  %q = udiv i8 1, %x
  %s = add i8 %x, 1
  %r = select i1 %c, i8 %s, i8 %y
  ret i8 %r
}

; A branch on the opposite test has its targets swapped.
define void @swapped(i8 %x, i8 %y) {
entry:
  %c = icmp ult i8 %x, %y
  br i1 %c, label %then, label %else
then:
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  ret void
}

define void @swapped.lockstep(i8 %x, i8 %y) {
entry:
  %c = icmp uge i8 %x, %y
  br i1 %c, label %else, label %then
then:
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  ret void
}

define void @swapped.unproved(i8 %x, i8 %y) {
entry:
  %c = icmp ugt i8 %x, %y
  br i1 %c, label %else, label %then
then:
  call void @use(i8 0)
  ret void
else:
  call void @other(i8 0)
  ret void
}

; A counter that cannot wrap may be widened.
define void @widened() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %w = zext i8 %i to i16
  call void @wide(i16 %w)
  %next = add nuw i8 %i, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @widened.lockstep() {
entry:
  br label %loop
loop:
  %w = phi i16 [ 0, %entry ], [ %next, %loop ]
  call void @wide(i16 %w)
  %next = add i16 %w, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; One that wraps may not.
define void @wrapping() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %w = zext i8 %i to i16
  call void @wide(i16 %w)
  %next = add i8 %i, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @wrapping.unproved() {
entry:
  br label %loop
loop:
  %w = phi i16 [ 0, %entry ], [ %next, %loop ]
  call void @wide(i16 %w)
  %next = add i16 %w, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; A sum of products mirrors the product of a sum.
define i8 @factored(i8 noundef %m) {
entry:
  br label %loop
loop:
  %s = phi i8 [ 0, %entry ], [ %next, %loop ]
  %e = call i8 @get()
  %p = mul i8 %e, %m
  %next = add i8 %s, %p
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret i8 %next
}

define i8 @factored.lockstep(i8 noundef %m) {
entry:
  br label %loop
loop:
  %s = phi i8 [ 0, %entry ], [ %next, %loop ]
  %e = call i8 @get()
  %next = add i8 %s, %e
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  %r = mul i8 %next, %m
  ret i8 %r
}

define i8 @factored.unproved.stale(i8 noundef %m) {
entry:
  br label %loop
loop:
  %s = phi i8 [ 0, %entry ], [ %next, %loop ]
  %e = call i8 @get()
  %next = add i8 %s, %e
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  %r = mul i8 %s, %m
  ret i8 %r
}

; A wide counter goes on where the narrow one is poison, and a mirrored variable with it.
define void @outgrown() {
entry:
  br label %loop
loop:
  %s = phi i8 [ 0, %entry ], [ %sn, %loop ]
  %m = phi i16 [ 0, %entry ], [ %mn, %loop ]
  call void @wide(i16 %m)
  call void @wide(i16 %m)
  %sn = add nuw i8 %s, 1
  %mn = add i16 %m, 3
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @outgrown.unproved() {
entry:
  br label %loop
loop:
  %w = phi i16 [ 0, %entry ], [ %wn, %loop ]
  %m = mul i16 %w, 3
  call void @wide(i16 %m)
  %low = and i16 %w, 255
  %n = mul i16 %low, 3
  call void @wide(i16 %n)
  %wn = add i16 %w, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; Two phis that refine one may differ where that is poison, so a mirror of one is no mirror of the other.
define void @twins(i8 noundef %x) {
entry:
  %rare = icmp eq i8 %x, 77
  %s0 = select i1 %rare, i8 poison, i8 %x
  %m0 = mul i8 %x, 3
  br label %loop
loop:
  %s = phi i8 [ %s0, %entry ], [ %sn, %loop ]
  %m = phi i8 [ %m0, %entry ], [ %mn, %loop ]
  call void @use(i8 %s)
  call void @use(i8 %m)
  call void @use(i8 %m)
  %sn = add i8 %s, 1
  %mn = add i8 %m, 3
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @twins.unproved(i8 noundef %x) {
entry:
  %rare = icmp eq i8 %x, 77
  %b0 = select i1 %rare, i8 0, i8 %x
  br label %loop
loop:
  %a = phi i8 [ %x, %entry ], [ %an, %loop ]
  %b = phi i8 [ %b0, %entry ], [ %bn, %loop ]
  call void @use(i8 %a)
  %a3 = mul i8 %a, 3
  call void @use(i8 %a3)
  %b3 = mul i8 %b, 3
  call void @use(i8 %b3)
  %an = add i8 %a, 1
  %bn = add i8 %b, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; The loop loads before it comes to the test that the target makes first.
define void @late_test(ptr %p, i1 %c, ptr %out) {
entry:
  br label %loop
loop:
  %q = phi ptr [ %p, %entry ], [ %next, %latch ]
  %x = load i8, ptr %q
  %stop = icmp eq i8 %x, 0
  br i1 %stop, label %exit, label %body
body:
  br i1 %c, label %keep, label %latch
keep:
  store i8 %x, ptr %out
  br label %latch
latch:
  %next = getelementptr i8, ptr %q, i64 1
  br label %loop
exit:
  ret void
}

define void @late_test.lockstep(ptr %p, i1 %c, ptr %out) {
entry:
  %f = freeze i1 %c
  br i1 %f, label %loop, label %other
loop:
  %q = phi ptr [ %p, %entry ], [ %next, %keep ]
  %x = load i8, ptr %q
  %stop = icmp eq i8 %x, 0
  br i1 %stop, label %exit, label %keep
keep:
  store i8 %x, ptr %out
  %next = getelementptr i8, ptr %q, i64 1
  br label %loop
other:
  %r = phi ptr [ %p, %entry ], [ %after, %other ]
  %y = load i8, ptr %r
  %done = icmp eq i8 %y, 0
  %after = getelementptr i8, ptr %r, i64 1
  br i1 %done, label %exit, label %other
exit:
  ret void
}
