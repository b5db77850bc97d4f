; A choice is ours in the source, and an adversary's in the target.
; RUN: %verdicts %s

declare i32 @pick(i32) memory(none) nounwind willreturn
declare i32 @slow(i32) memory(none) nounwind
declare void @use(i32, i32)
declare void @floats(float, float)
declare i1 @more()

define void @once(i32 %x) {
  %a = call i32 @pick(i32 %x)
  call void @use(i32 %a, i32 %a)
  ret void
}

define void @once.unproved(i32 %x) {
  %a = call i32 @pick(i32 %x)
  %b = call i32 @pick(i32 %x)
  call void @use(i32 %a, i32 %b)
  ret void
}

define void @twice(i32 %x) {
  %a = call i32 @pick(i32 %x)
  %b = call i32 @pick(i32 %x)
  call void @use(i32 %a, i32 %b)
  ret void
}

define void @twice.proved.merged(i32 %x) {
  %a = call i32 @pick(i32 %x)
  call void @use(i32 %a, i32 %a)
  ret void
}

; The same holds of a call that may not return.
define void @slowly(i32 %x) {
  %a = call i32 @slow(i32 %x)
  call void @use(i32 %a, i32 %a)
  ret void
}

define void @slowly.unproved(i32 %x) {
  %a = call i32 @slow(i32 %x)
  %b = call i32 @slow(i32 %x)
  call void @use(i32 %a, i32 %b)
  ret void
}

; Each execution chooses the bits of a NaN anew.
define void @nan(float noundef %x, float noundef %y) {
  %a = fadd float %x, %y
  call void @floats(float %a, float %a)
  ret void
}

define void @nan.unproved(float noundef %x, float noundef %y) {
  %a = fadd float %x, %y
  %b = fadd float %x, %y
  call void @floats(float %a, float %b)
  ret void
}

define void @nans(float noundef %x, float noundef %y) {
  %a = fadd float %x, %y
  %b = fadd float %y, %x
  call void @floats(float %a, float %b)
  ret void
}

define void @nans.lockstep(float noundef %x, float noundef %y) {
  %a = fadd float %x, %y
  call void @floats(float %a, float %a)
  ret void
}

; So an operation may leave a loop, but not enter one.
define void @before(float noundef %x) {
  %a = fmul float %x, %x
  br label %loop
loop:
  call void @floats(float %a, float 0.0)
  %c = call i1 @more()
  br i1 %c, label %loop, label %exit
exit:
  ret void
}

define void @before.unproved(float noundef %x) {
  br label %loop
loop:
  %a = fmul float %x, %x
  call void @floats(float %a, float 0.0)
  %c = call i1 @more()
  br i1 %c, label %loop, label %exit
exit:
  ret void
}

define void @within(float noundef %x) {
  br label %loop
loop:
  %a = fmul float %x, %x
  call void @floats(float %a, float 0.0)
  %c = call i1 @more()
  br i1 %c, label %loop, label %exit
exit:
  ret void
}

define void @within.lockstep(float noundef %x) {
  %a = fmul float %x, %x
  br label %loop
loop:
  call void @floats(float %a, float 0.0)
  %c = call i1 @more()
  br i1 %c, label %loop, label %exit
exit:
  ret void
}

; One operation may stand for those in the arms of a branch, and the other way round.
define float @arms(i1 noundef %c, float noundef %x, float noundef %y) {
  br i1 %c, label %a, label %b
a:
  %p = fmul float %x, 3.0
  ret float %p
b:
  %q = fmul float %y, 3.0
  ret float %q
}

define float @arms.proved.merged(i1 noundef %c, float noundef %x, float noundef %y) {
  %s = select i1 %c, float %x, float %y
  %p = fmul float %s, 3.0
  ret float %p
}

define float @arms.proved.speculated(i1 noundef %c, float noundef %x, float noundef %y) {
  %p = fmul float %x, 3.0
  %q = fmul float %y, 3.0
  %s = select i1 %c, float %p, float %q
  ret float %s
}

; One use of an undef decides both lanes in the source, and each lane has a use of its own in the target.
define <2 x i8> @lanes(i1 %c) {
  %r = select i1 %c, <2 x i8> zeroinitializer, <2 x i8> splat (i8 1)
  ret <2 x i8> %r
}

define <2 x i8> @lanes.unproved(i1 %c) {
  %half = insertelement <2 x i1> poison, i1 %c, i32 0
  %both = insertelement <2 x i1> %half, i1 %c, i32 1
  %r = select <2 x i1> %both, <2 x i8> zeroinitializer, <2 x i8> splat (i8 1)
  ret <2 x i8> %r
}

; The lanes of a parameter may vary together, as those of the result above do.
define <2 x i8> @parameter(<2 x i8> %x) {
  ret <2 x i8> %x
}

define <2 x i8> @parameter.unproved(<2 x i8> %x) {
  %r = shufflevector <2 x i8> %x, <2 x i8> %x, <2 x i32> <i32 0, i32 3>
  ret <2 x i8> %r
}

; The test of one use of %x says nothing of the other.
define i8 @flag(i8 %x) {
  %c = icmp eq i8 %x, 0
  %a = add i8 %x, 1
  %r = select i1 %c, i8 %a, i8 5
  ret i8 %r
}

define i8 @flag.unproved(i8 %x) {
  %c = icmp eq i8 %x, 0
  %a = add nsw i8 %x, 1
  %r = select i1 %c, i8 %a, i8 5
  ret i8 %r
}

; The flags of a phi may stay as they are.
define float @phi(i1 %c, float %x, i32 %n) {
  %m = add i32 %n, 0
  call void @use(i32 %m, i32 0)
  br i1 %c, label %a, label %join
a:
  br label %join
join:
  %r = phi nnan nsz float [ %x, %a ], [ 1.0, %0 ]
  ret float %r
}

define float @phi.lockstep(i1 %c, float %x, i32 %n) {
  call void @use(i32 %n, i32 0)
  br i1 %c, label %a, label %join
a:
  br label %join
join:
  %r = phi nnan nsz float [ %x, %a ], [ 1.0, %0 ]
  ret float %r
}

; Lanes that are made from one undef are equal here, and those of a literal `undef` need not be.
define <2 x i8> @equal_lanes() {
  %wide = zext i8 undef to i16
  %twice = mul i16 %wide, 257
  %v = bitcast i16 %twice to <2 x i8>
  ret <2 x i8> %v
}

define <2 x i8> @equal_lanes.unproved() {
  ret <2 x i8> undef
}

define <2 x i8> @frozen_together(i8 %x) {
  %wide = zext i8 %x to i16
  %twice = mul i16 %wide, 257
  %v = bitcast i16 %twice to <2 x i8>
  %f = freeze <2 x i8> %v
  ret <2 x i8> %f
}

define <2 x i8> @frozen_together.unproved(i8 %x) {
  %wide = zext i8 %x to i16
  %twice = mul i16 %wide, 257
  %v = bitcast i16 %twice to <2 x i8>
  %a = extractelement <2 x i8> %v, i32 0
  %b = extractelement <2 x i8> %v, i32 1
  %first = freeze i8 %a
  %second = freeze i8 %b
  %half = insertelement <2 x i8> poison, i8 %first, i32 0
  %both = insertelement <2 x i8> %half, i8 %second, i32 1
  ret <2 x i8> %both
}

define void @one_byte_value(ptr %p, i8 %x) {
  call void @llvm.memset.p0.i64(ptr %p, i8 %x, i64 2, i1 false)
  ret void
}

define void @one_byte_value.unproved(ptr %p, i8 %x) {
  store i8 %x, ptr %p
  %q = getelementptr i8, ptr %p, i64 1
  store i8 %x, ptr %q
  ret void
}

; `freeze` chooses only the bits that are undef.
define i16 @low_byte() {
  ret i16 1
}

define i16 @low_byte.unrefuted() {
  %p = alloca i16
  store i8 1, ptr %p
  %v = load i16, ptr %p
  %f = freeze i16 %v
  %low = and i16 %f, 255
  ret i16 %low
}
