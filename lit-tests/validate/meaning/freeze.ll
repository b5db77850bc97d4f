; A freeze picks one value for all of its uses, and each use of an undef picks its own.
; RUN: %verdicts %s

define i8 @difference(i8 %x) {
  %a = freeze i8 %x
  %r = sub i8 %a, %a
  ret i8 %r
}

define i8 @difference.proved(i8 %x) {
  ret i8 0
}

define i8 @difference.refuted(i8 %x) {
  %a = freeze i8 %x
  %b = freeze i8 %x
  %r = sub i8 %a, %b
  ret i8 %r
}

; Before a sum that may overflow, a freeze does not stop all poison.
define i8 @pushed(i8 %x) {
  %s = add nsw i8 %x, 1
  %r = freeze i8 %s
  ret i8 %r
}

define i8 @pushed.refuted(i8 %x) {
  %f = freeze i8 %x
  %r = add nsw i8 %f, 1
  ret i8 %r
}

define i8 @needless(i8 noundef %x, i8 %y) {
  %a = freeze i8 %x
  %b = freeze i8 %y
  %r = xor i8 %a, %b
  ret i8 %r
}

define i8 @needless.proved(i8 noundef %x, i8 %y) {
  %b = freeze i8 %y
  %r = xor i8 %x, %b
  ret i8 %r
}

define i8 @needless.refuted(i8 noundef %x, i8 %y) {
  %a = freeze i8 %x
  %r = xor i8 %a, %y
  ret i8 %r
}

; A branch on poison is undefined.
define i8 @to_branch(i1 %c) {
  %r = select i1 %c, i8 3, i8 5
  ret i8 %r
}

define i8 @to_branch.refuted(i1 %c) {
entry:
  br i1 %c, label %yes, label %no
yes:
  ret i8 3
no:
  ret i8 5
}

define i8 @one_bit() {
  %r = and i8 undef, 1
  ret i8 %r
}

define i8 @one_bit.proved() {
  ret i8 1
}

define i8 @one_bit.refuted.two() {
  ret i8 2
}

define i8 @one_bit.unproved.undef() {
  ret i8 undef
}

define i8 @any_value() {
  ret i8 undef
}

define i8 @any_value.proved() {
  ret i8 7
}

define i8 @any_value.refuted() {
  ret i8 poison
}
