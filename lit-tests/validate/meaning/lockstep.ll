; The lockstep prover, on pairs with the same blocks: right ones, and wrong ones that nearly fit.
; RUN: %verdicts %s

declare void @use(i8)
declare i8 @get()
declare i1 @more()
declare i8 @peek() memory(read) nounwind willreturn
declare i8 @spin() memory(none) nounwind
declare i32 @personality(...)

; A phi that only one side has is a choice among its arms.
define i8 @diamond(i1 %c, i8 %x, i8 %y) {
entry:
  br i1 %c, label %then, label %join
then:
  call void @use(i8 0)
  br label %join
join:
  %r = phi i8 [ %x, %then ], [ %y, %entry ]
  ret i8 %r
}

define i8 @diamond.lockstep(i1 %c, i8 %x, i8 %y) {
entry:
  br i1 %c, label %then, label %join
then:
  call void @use(i8 0)
  br label %join
join:
  %r = select i1 %c, i8 %x, i8 %y
  ret i8 %r
}

define i8 @diamond.refuted(i1 %c, i8 %x, i8 %y) {
entry:
  br i1 %c, label %then, label %join
then:
  call void @use(i8 0)
  br label %join
join:
  %r = select i1 %c, i8 %y, i8 %x
  ret i8 %r
}

; The greatest case of a switch, whose successor wraps.
define i8 @switched(i8 noundef %x) {
entry:
  switch i8 %x, label %join [ i8 -1, label %one ]
one:
  br label %join
join:
  %r = phi i8 [ 1, %one ], [ 0, %entry ]
  ret i8 %r
}

define i8 @switched.lockstep(i8 noundef %x) {
entry:
  switch i8 %x, label %join [ i8 -1, label %one ]
one:
  br label %join
join:
  %is = icmp eq i8 %x, -1
  %r = zext i1 %is to i8
  ret i8 %r
}

define i8 @switched.refuted(i8 noundef %x) {
entry:
  switch i8 %x, label %join [ i8 -1, label %one ]
one:
  br label %join
join:
  %r = add i8 0, 0
  ret i8 %r
}

; Paired phis of a header are a hypothesis, which the back edge must keep.
define void @counter() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add nuw i8 %i, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @counter.lockstep() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = sub i8 %i, -1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @counter.unproved.step() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add nuw i8 %i, 2
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @counter.unproved.start() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 1, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add nuw i8 %i, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @counter.unproved.flag() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add nuw nsw i8 %i, 1
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret void
}

; A header's phi holds the result of the iteration before, and not the last one.
define i8 @stale() {
entry:
  br label %loop
loop:
  %old = phi i8 [ 0, %entry ], [ %new, %loop ]
  %new = call i8 @get()
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  %r = phi i8 [ %old, %loop ]
  ret i8 %r
}

define i8 @stale.lockstep() {
entry:
  br label %loop
loop:
  %old = phi i8 [ 0, %entry ], [ %new, %loop ]
  %new = call i8 @get()
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  ret i8 %old
}

define i8 @stale.unproved() {
entry:
  br label %loop
loop:
  %old = phi i8 [ 0, %entry ], [ %new, %loop ]
  %new = call i8 @get()
  %c = call i1 @more()
  br i1 %c, label %loop, label %done
done:
  %r = phi i8 [ %new, %loop ]
  ret i8 %r
}

; In a cycle with two entries, the way in does not tell the way out.
define i8 @irreducible(i1 noundef %c, i8 %x) {
entry:
  br i1 %c, label %left, label %right
left:
  %a = call i1 @more()
  br i1 %a, label %right, label %done
right:
  %b = call i1 @more()
  br i1 %b, label %left, label %done
done:
  %r = phi i8 [ 1, %left ], [ 0, %right ]
  %s = add nsw i8 %r, %x
  ret i8 %s
}

define i8 @irreducible.lockstep(i1 noundef %c, i8 %x) {
entry:
  br i1 %c, label %left, label %right
left:
  %a = call i1 @more()
  br i1 %a, label %right, label %done
right:
  %b = call i1 @more()
  br i1 %b, label %left, label %done
done:
  %r = phi i8 [ 1, %left ], [ 0, %right ]
  %s = add i8 %r, %x
  ret i8 %s
}

define i8 @irreducible.unproved(i1 noundef %c, i8 %x) {
entry:
  br i1 %c, label %left, label %right
left:
  %a = call i1 @more()
  br i1 %a, label %right, label %done
right:
  %b = call i1 @more()
  br i1 %b, label %left, label %done
done:
  %r = zext i1 %c to i8
  %s = add nsw i8 %r, %x
  ret i8 %s
}

; Either edge of an invoke may be taken.
define i8 @invoked(i8 %x) personality ptr @personality {
entry:
  invoke void @use(i8 0) to label %join unwind label %pad
pad:
  %e = landingpad { ptr, i32 } cleanup
  br label %join
join:
  %r = phi i8 [ 0, %entry ], [ 1, %pad ]
  %s = shl i8 %r, 1
  ret i8 %s
}

define i8 @invoked.lockstep(i8 %x) personality ptr @personality {
entry:
  invoke void @use(i8 0) to label %join unwind label %pad
pad:
  %e = landingpad { ptr, i32 } cleanup
  br label %join
join:
  %r = phi i8 [ 0, %entry ], [ 2, %pad ]
  ret i8 %r
}

define i8 @invoked.unproved.normal(i8 %x) personality ptr @personality {
entry:
  invoke void @use(i8 0) to label %join unwind label %pad
pad:
  %e = landingpad { ptr, i32 } cleanup
  br label %join
join:
  ret i8 0
}

define i8 @invoked.unproved.clause(i8 %x) personality ptr @personality {
entry:
  invoke void @use(i8 0) to label %join unwind label %pad
pad:
  %e = landingpad { ptr, i32 } catch ptr null
  br label %join
join:
  %r = phi i8 [ 0, %entry ], [ 1, %pad ]
  %s = shl i8 %r, 1
  ret i8 %s
}

; A load that only the source has gives what was stored, if no write comes between.
define i16 @apart(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  %q = getelementptr i8, ptr %p, i64 2
  store i8 0, ptr %q
  %r = load i16, ptr %p, align 1
  ret i16 %r
}

define i16 @apart.lockstep(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  %q = getelementptr i8, ptr %p, i64 2
  store i8 0, ptr %q
  ret i16 %x
}

define i16 @overlapping(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  %q = getelementptr i8, ptr %p, i64 1
  store i8 0, ptr %q
  %r = load i16, ptr %p, align 1
  ret i16 %r
}

define i16 @overlapping.refuted(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  %q = getelementptr i8, ptr %p, i64 1
  store i8 0, ptr %q
  ret i16 %x
}

define i16 @clobbered(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  call void @use(i8 0)
  %r = load i16, ptr %p, align 1
  ret i16 %r
}

define i16 @clobbered.unproved(ptr %p, i16 %x) {
  store i16 %x, ptr %p, align 1
  call void @use(i8 0)
  ret i16 %x
}

; The write comes between by way of the back edge.
define void @overwritten(ptr %p) {
entry:
  store i8 0, ptr %p
  br label %loop
loop:
  %v = load i8, ptr %p
  call void @use(i8 %v) memory(inaccessiblemem: readwrite)
  store i8 1, ptr %p
  br label %loop
}

define void @overwritten.unproved(ptr %p) {
entry:
  store i8 0, ptr %p
  br label %loop
loop:
  call void @use(i8 0) memory(inaccessiblemem: readwrite)
  store i8 1, ptr %p
  br label %loop
}

; A value may be read twice only if it cannot be undef.
define i8 @doubled(i8 %x) {
  %f = freeze i8 %x
  %r = shl i8 %f, 1
  ret i8 %r
}

define i8 @doubled.lockstep(i8 %x) {
  %f = freeze i8 %x
  %r = add i8 %f, %f
  ret i8 %r
}

define i8 @doubled.unproved.unfrozen(i8 %x) {
  %f = freeze i8 %x
  %r = add i8 %x, %x
  ret i8 %r
}

define i8 @doubled.unproved.dropped(i8 %x) {
  %r = shl i8 %x, 1
  ret i8 %r
}

; The same goes for a value that both sides compute, at which the proof is cut.
define i8 @shared(i8 %x, i8 %y) {
  %m = mul i8 %x, %y
  %r = shl i8 %m, 1
  ret i8 %r
}

define i8 @shared.lockstep(i8 %x, i8 %y) {
  %m = mul i8 %x, %y
  %r = mul i8 %m, 2
  ret i8 %r
}

define i8 @shared.unproved.twice(i8 %x, i8 %y) {
  %m = mul i8 %x, %y
  %r = add i8 %m, %m
  ret i8 %r
}

define i8 @shared.unproved.flag(i8 %x, i8 %y) {
  %m = mul nsw i8 %x, %y
  %r = shl i8 %m, 1
  ret i8 %r
}

; A call may go only if it has no effect and returns.
define void @dropped() {
  %a = call i8 @peek()
  %b = call i8 @spin()
  call void @use(i8 0)
  ret void
}

define void @dropped.lockstep() {
  %b = call i8 @spin()
  call void @use(i8 0)
  ret void
}

define void @dropped.unproved.endless() {
  %a = call i8 @peek()
  call void @use(i8 0)
  ret void
}

define void @dropped.unproved.effect() {
  %a = call i8 @peek()
  %b = call i8 @spin()
  ret void
}

; A division may be hoisted only if it cannot trap.
define i8 @constant(i1 %c, i8 %x) {
entry:
  br i1 %c, label %then, label %done
then:
  %r = sdiv i8 %x, 3
  ret i8 %r
done:
  ret i8 0
}

define i8 @constant.lockstep(i1 %c, i8 %x) {
entry:
  %r = sdiv i8 %x, 3
  br i1 %c, label %then, label %done
then:
  ret i8 %r
done:
  ret i8 0
}

define i8 @minus_one(i1 %c, i8 %x) {
entry:
  br i1 %c, label %then, label %done
then:
  %r = sdiv i8 %x, -1
  ret i8 %r
done:
  ret i8 0
}

define i8 @minus_one.refuted(i1 %c, i8 %x) {
entry:
  %r = sdiv i8 %x, -1
  br i1 %c, label %then, label %done
then:
  ret i8 %r
done:
  ret i8 0
}

define i8 @variable(i1 %c, i8 %x) {
entry:
  br i1 %c, label %then, label %done
then:
  %r = udiv i8 1, %x
  ret i8 %r
done:
  ret i8 0
}

define i8 @variable.refuted(i1 %c, i8 %x) {
entry:
  %r = udiv i8 1, %x
  br i1 %c, label %then, label %done
then:
  ret i8 %r
done:
  ret i8 0
}

; What an anchor demands of a value holds after it, and not before.
define void @demanded(ptr %p, i8 noundef %x) {
  %q = getelementptr inbounds i8, ptr %p, i8 %x
  %plain = getelementptr i8, ptr %p, i8 %x
  %i = ptrtoint ptr %plain to i8
  call void @use(i8 %i)
  store i8 0, ptr %q
  ret void
}

define void @demanded.unproved(ptr %p, i8 noundef %x) {
  %q = getelementptr inbounds i8, ptr %p, i8 %x
  %plain = getelementptr i8, ptr %p, i8 %x
  %i = ptrtoint ptr %q to i8
  call void @use(i8 %i)
  store i8 0, ptr %q
  ret void
}

; The phi is 0 or 1, never undef.
define i8 @undef_gate(i8 %x) {
entry:
  %f = freeze i8 %x
  %c = icmp eq i8 %f, 0
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  %r = phi i8 [ 1, %one ], [ 0, %entry ]
  ret i8 %r
}

define i8 @undef_gate.unproved(i8 %x) {
entry:
  %f = freeze i8 %x
  %c = icmp eq i8 %f, 0
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  %d = icmp eq i8 %x, 0
  %r = zext i1 %d to i8
  ret i8 %r
}

; An undef arm may not become poison.
define i8 @undef_arm(i1 %c, i8 %x) {
entry:
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  %r = phi i8 [ %x, %one ], [ undef, %entry ]
  ret i8 %r
}

define i8 @undef_arm.unproved(i1 %c, i8 %x) {
entry:
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  ret i8 %x
}

; Equal addresses, other provenance.
define ptr @provenance(ptr noundef %p, ptr noundef %q) {
entry:
  %c = icmp eq ptr %p, %q
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  %r = phi ptr [ %p, %one ], [ %q, %entry ]
  ret ptr %r
}

define ptr @provenance.unproved(ptr noundef %p, ptr noundef %q) {
entry:
  %c = icmp eq ptr %p, %q
  br i1 %c, label %one, label %join
one:
  br label %join
join:
  ret ptr %q
}
