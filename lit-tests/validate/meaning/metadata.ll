; Metadata on a load is a promise about its result.
; RUN: %verdicts %s

define i1 @range(ptr %p) {
  %v = load i8, ptr %p, !range !{i8 0, i8 10}
  %r = icmp ult i8 %v, 10
  ret i1 %r
}

define i1 @range.proved(ptr %p) {
  ret i1 true
}

define i1 @range.refuted(ptr %p) {
  %v = load i8, ptr %p, !range !{i8 0, i8 9}
  %r = icmp ult i8 %v, 10
  ret i1 %r
}

; Without `noundef` a null pointer is poison; with it, the load is undefined.
define ptr @nonnull(ptr %p) {
  %r = load ptr, ptr %p, !nonnull !{}
  ret ptr %r
}

define ptr @nonnull.proved(ptr %p) {
  %r = load ptr, ptr %p
  ret ptr %r
}

define ptr @nonnull.refuted(ptr %p) {
  %r = load ptr, ptr %p, !nonnull !{}, !noundef !{}
  ret ptr %r
}

; Of two loads, only the unused one has a range.
define i8 @merged(ptr %p) {
  %a = load i8, ptr %p, !range !{i8 0, i8 2}
  %b = load i8, ptr %p
  ret i8 %b
}

define i8 @merged.proved(ptr %p) {
  %a = load i8, ptr %p
  ret i8 %a
}

define i8 @merged.refuted(ptr %p) {
  %a = load i8, ptr %p, !range !{i8 0, i8 2}
  ret i8 %a
}

define i8 @invariant(ptr %p, ptr %q) {
  %a = load i8, ptr %p, !invariant.load !{}
  %b = load i8, ptr %q
  %r = add i8 %a, %b
  ret i8 %r
}

define i8 @invariant.proved(ptr %p, ptr %q) {
  %a = load i8, ptr %p
  %b = load i8, ptr %q
  %r = add i8 %a, %b
  ret i8 %r
}

define i8 @invariant.unproved(ptr %p, ptr %q) {
  %a = load i8, ptr %p, !invariant.load !{}
  %b = load i8, ptr %q, !invariant.load !{}
  %r = add i8 %a, %b
  ret i8 %r
}
