; A signed division is an unsigned one only where no operand is negative.
; RUN: %verdicts %s

define i32 @tested(i32 %x) {
entry:
  %test = icmp sgt i32 %x, -1
  br i1 %test, label %divide, label %done
divide:
  %r = sdiv i32 %x, 7
  ret i32 %r
done:
  ret i32 0
}

define i32 @tested.proved(i32 %x) {
entry:
  %test = icmp sgt i32 %x, -1
  br i1 %test, label %divide, label %done
divide:
  %r = udiv i32 %x, 7
  ret i32 %r
done:
  ret i32 0
}

; The test lets -1 through.
define i32 @loose(i32 %x) {
entry:
  %test = icmp sgt i32 %x, -2
  br i1 %test, label %divide, label %done
divide:
  %r = sdiv i32 %x, 7
  ret i32 %r
done:
  ret i32 0
}

define i32 @loose.refuted(i32 %x) {
entry:
  %test = icmp sgt i32 %x, -2
  br i1 %test, label %divide, label %done
divide:
  %r = udiv i32 %x, 7
  ret i32 %r
done:
  ret i32 0
}

define i32 @untested(i32 %x) {
  %r = sdiv i32 %x, 7
  ret i32 %r
}

define i32 @untested.refuted(i32 %x) {
  %r = udiv i32 %x, 7
  ret i32 %r
}

define i64 @rest(i64 noundef %a, i64 noundef %b) {
  %r = srem i64 %a, %b
  ret i64 %r
}

define i64 @rest.proved(i64 noundef %a, i64 noundef %b) {
  %q = sdiv i64 %a, %b
  %m = mul i64 %b, %q
  %r = sub i64 %a, %m
  ret i64 %r
}

define i64 @rest.refuted(i64 noundef %a, i64 noundef %b) {
  %q = udiv i64 %a, %b
  %m = mul i64 %b, %q
  %r = sub i64 %a, %m
  ret i64 %r
}

define i32 @last_digit(i32 noundef %a) {
  %r = urem i32 %a, 10
  ret i32 %r
}

define i32 @last_digit.proved(i32 noundef %a) {
  %q = udiv i32 %a, 10
  %m = mul i32 %q, -10
  %r = add i32 %m, %a
  ret i32 %r
}

define i32 @last_digit.refuted(i32 noundef %a) {
  %q = udiv i32 %a, 11
  %m = mul i32 %q, -10
  %r = add i32 %m, %a
  ret i32 %r
}
