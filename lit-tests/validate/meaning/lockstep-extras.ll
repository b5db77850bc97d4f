; The lockstep prover, on pairs that differ in their freezes, loads, assumptions, markers or promises to end.
; RUN: %verdicts %s

declare void @use(i8)
declare void @wide(i16)
declare void @other(i8)
declare i8 @get()
declare i1 @more()

; The target may freeze a value.
define i8 @frozen(i8 %x) {
  call void @use(i8 %x)
  ret i8 %x
}

define i8 @frozen.lockstep(i8 %x) {
  %f = freeze i8 %x
  call void @use(i8 %f)
  ret i8 %f
}

; Two freezes of one value can differ.
define i8 @refrozen(i8 %x) {
  %f = freeze i8 %x
  %r = sub i8 %f, %f
  ret i8 %r
}

define i8 @refrozen.unproved(i8 %x) {
  %f = freeze i8 %x
  %g = freeze i8 %x
  %r = sub i8 %f, %g
  ret i8 %r
}

; The target may load again what it has stored, until something may write there.
define i8 @reloaded(ptr %p, ptr %q, i8 %x) {
  store i8 0, ptr %q
  store i8 %x, ptr %p
  ret i8 %x
}

define i8 @reloaded.lockstep(ptr %p, ptr %q, i8 %x) {
  store i8 0, ptr %q
  store i8 %x, ptr %p
  %r = load i8, ptr %p
  ret i8 %r
}

define i8 @reloaded.unproved.promise(ptr %p, ptr %q, i8 %x) {
  store i8 0, ptr %q
  store i8 %x, ptr %p
  %r = load i8, ptr %p, !noundef !{}
  ret i8 %r
}

; A store through another pointer may write there.
define i8 @clobbered(ptr %p, ptr %q, i8 %x) {
  store i8 %x, ptr %p
  store i8 0, ptr %q
  ret i8 %x
}

define i8 @clobbered.unproved(ptr %p, ptr %q, i8 %x) {
  store i8 %x, ptr %p
  store i8 0, ptr %q
  %r = load i8, ptr %p
  ret i8 %r
}

; The target may assume what a branch has shown.
define void @assumed(i8 noundef %x) {
entry:
  %c = icmp ult i8 %x, 8
  br i1 %c, label %then, label %done
then:
  call void @use(i8 %x)
  br label %done
done:
  ret void
}

define void @assumed.lockstep(i8 noundef %x) {
entry:
  %c = icmp ult i8 %x, 8
  br i1 %c, label %then, label %done
then:
  %k = icmp ult i8 %x, 8
  call void @llvm.assume(i1 %k)
  call void @use(i8 %x)
  br label %done
done:
  ret void
}

define void @assumed.unproved(i8 noundef %x) {
entry:
  %c = icmp ult i8 %x, 8
  br i1 %c, label %then, label %done
then:
  %k = icmp ult i8 %x, 7
  call void @llvm.assume(i1 %k)
  call void @use(i8 %x)
  br label %done
done:
  ret void
}

; An object with a marker starts dead, even if the marker never runs.
define i8 @marked(i8 %x) {
entry:
  %a = alloca i8
  %b = alloca i8
  br i1 false, label %never, label %live
never:
  call void @llvm.lifetime.start.p0(ptr %b)
  br label %live
live:
  store i8 %x, ptr %a
  %r = load i8, ptr %a
  ret i8 %r
}

define i8 @marked.unproved(i8 %x) {
entry:
  %a = alloca i8
  %b = alloca i8
  br i1 false, label %never, label %live
never:
  call void @llvm.lifetime.start.p0(ptr %a)
  br label %live
live:
  store i8 %x, ptr %a
  %r = load i8, ptr %a
  ret i8 %r
}

; So it does if the marker runs only where the source has undefined behaviour.
define i8 @unmarked(i8 %x, i1 %c) {
entry:
  %a = alloca i8
  store i8 %x, ptr %a
  %r = load i8, ptr %a
  br i1 %c, label %bad, label %done
bad:
  unreachable
done:
  ret i8 %r
}

define i8 @unmarked.unproved(i8 %x, i1 %c) {
entry:
  %a = alloca i8
  store i8 %x, ptr %a
  %r = load i8, ptr %a
  br i1 %c, label %bad, label %done
bad:
  call void @llvm.lifetime.start.p0(ptr %a)
  unreachable
done:
  ret i8 %r
}

; A loop must make progress only if every edge round it says so.
define void @partial(i1 noundef %c, i1 noundef %d) {
entry:
  br label %head
head:
  br i1 %c, label %head, label %latch, !llvm.loop !0
latch:
  br i1 %d, label %head, label %done
done:
  ret void
}

define void @partial.unproved(i1 noundef %c, i1 noundef %d) {
entry:
  br label %head
head:
  br label %latch
latch:
  br i1 %d, label %head, label %done
done:
  ret void
}

; A cycle with two entries is no loop, so loop metadata promises nothing of it.
define void @tangled(i1 noundef %c, i1 noundef %d) {
entry:
  br i1 %c, label %a, label %b, !llvm.loop !0
a:
  br i1 %d, label %b, label %done, !llvm.loop !0
b:
  br i1 %d, label %a, label %done, !llvm.loop !0
done:
  ret void, !llvm.loop !0
}

define void @tangled.unproved(i1 noundef %c, i1 noundef %d) {
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.mustprogress"}
