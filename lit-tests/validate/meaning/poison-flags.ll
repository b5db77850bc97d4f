; A target may drop a flag, or add one that follows. It may not be more poisonous than the source.
; RUN: %verdicts %s

define i8 @add_flags(i8 %x, i8 %y) {
  %r = add nsw i8 %x, %y
  ret i8 %r
}

define i8 @add_flags.proved(i8 %x, i8 %y) {
  %r = add i8 %x, %y
  ret i8 %r
}

define i8 @add_flags.refuted(i8 %x, i8 %y) {
  %r = add nuw i8 %x, %y
  ret i8 %r
}

; The comparison is true only because the sum cannot wrap as a signed number.
define i1 @no_greater(i8 noundef %x) {
  %s = add nsw i8 %x, 1
  %r = icmp sgt i8 %s, %x
  ret i1 %r
}

define i1 @no_greater.proved(i8 noundef %x) {
  ret i1 true
}

define i1 @no_greater.refuted.unsigned(i8 noundef %x) {
  %s = add nsw i8 %x, 1
  %r = icmp ugt i8 %s, %x
  ret i1 %r
}

; Another grouping overflows on other inputs.
define i8 @regrouped(i8 %x, i8 %y, i8 %z) {
  %s = add nsw i8 %x, %y
  %r = add nsw i8 %s, %z
  ret i8 %r
}

define i8 @regrouped.proved(i8 %x, i8 %y, i8 %z) {
  %s = add i8 %y, %z
  %r = add i8 %x, %s
  ret i8 %r
}

define i8 @regrouped.refuted(i8 %x, i8 %y, i8 %z) {
  %s = add nsw i8 %y, %z
  %r = add nsw i8 %x, %s
  ret i8 %r
}

define i8 @exact_shift(i8 %x) {
  %m = and i8 %x, -4
  %r = lshr i8 %m, 2
  ret i8 %r
}

define i8 @exact_shift.proved(i8 %x) {
  %m = and i8 %x, -4
  %r = lshr exact i8 %m, 2
  ret i8 %r
}

define i8 @exact_shift.refuted(i8 %x) {
  %r = lshr exact i8 %x, 2
  ret i8 %r
}

define i8 @disjoint(i8 %x) {
  %s = shl i8 %x, 2
  %r = or i8 %s, 4
  %t = or i8 %r, 3
  ret i8 %t
}

define i8 @disjoint.proved(i8 %x) {
  %s = shl i8 %x, 2
  %r = or i8 %s, 4
  %t = or disjoint i8 %r, 3
  ret i8 %t
}

define i8 @disjoint.refuted(i8 %x) {
  %s = shl i8 %x, 2
  %r = or disjoint i8 %s, 4
  %t = or i8 %r, 3
  ret i8 %t
}

define i16 @not_negative(i8 %x) {
  %r = zext nneg i8 %x to i16
  ret i16 %r
}

define i16 @not_negative.proved(i8 %x) {
  %r = sext i8 %x to i16
  ret i16 %r
}

define i16 @not_negative.refuted(i8 %x) {
  %n = add i8 %x, 1
  %w = zext nneg i8 %n to i16
  %r = add i16 %w, -1
  ret i16 %r
}

define i1 @same_sign(i8 %x, i8 %y) {
  %r = icmp samesign ult i8 %x, %y
  ret i1 %r
}

define i1 @same_sign.proved(i8 %x, i8 %y) {
  %r = icmp slt i8 %x, %y
  ret i1 %r
}

define i1 @same_sign.refuted(i8 %x, i8 %y) {
  %r = icmp samesign ule i8 %x, %y
  ret i1 %r
}

; A select hides the poison of the arm that it does not take.
define i1 @logical_and(i1 %a, i1 %b) {
  %r = select i1 %a, i1 %b, i1 false
  ret i1 %r
}

define i1 @logical_and.proved.branch(i1 %a, i1 %b) {
  %not = xor i1 %a, true
  %r = select i1 %not, i1 false, i1 %b
  ret i1 %r
}

define i1 @logical_and.refuted(i1 %a, i1 %b) {
  %r = and i1 %a, %b
  ret i1 %r
}

define ptr @in_bounds(ptr %p, i64 %i) {
  %r = getelementptr inbounds i32, ptr %p, i64 %i
  ret ptr %r
}

define ptr @in_bounds.proved(ptr %p, i64 %i) {
  %r = getelementptr i32, ptr %p, i64 %i
  ret ptr %r
}

define ptr @in_bounds.refuted(ptr %p, i64 %i) {
  %r = getelementptr inbounds nuw i32, ptr %p, i64 %i
  ret ptr %r
}

; A division may not leave its guard.
define i8 @guarded_division(i8 noundef %x, i8 noundef %y) {
entry:
  %zero = icmp eq i8 %y, 0
  br i1 %zero, label %skip, label %divide
divide:
  %q = udiv i8 %x, %y
  ret i8 %q
skip:
  ret i8 %x
}

define i8 @guarded_division.proved(i8 noundef %x, i8 noundef %y) {
  %d = call i8 @llvm.umax.i8(i8 %y, i8 1)
  %q = udiv i8 %x, %d
  ret i8 %q
}

define i8 @guarded_division.refuted(i8 noundef %x, i8 noundef %y) {
  %zero = icmp eq i8 %y, 0
  %q = udiv i8 %x, %y
  %r = select i1 %zero, i8 %x, i8 %q
  ret i8 %r
}
