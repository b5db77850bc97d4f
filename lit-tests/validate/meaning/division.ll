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
