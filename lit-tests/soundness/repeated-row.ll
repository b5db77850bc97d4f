; An inner loop that may run again for the same row does not share a counter with the outer.
; RUN: %optimize -pegopt-unchecked -pegopt-disable=saturation %s | FileCheck %s

; CHECK: mul i64 %r, 100
target triple = "x86_64-unknown-linux-gnu"
@sink = global i64 0
@again = global i32 0
define void @f() {
entry:
  br label %outer
outer:
  %r = phi i64 [ 0, %entry ], [ %rn, %latch ]
  %row = mul i64 %r, 100
  br label %mid
mid:
  br label %inner
inner:
  %c = phi i64 [ 0, %mid ], [ %cn, %inner ]
  %s = add i64 %row, %c
  store volatile i64 %s, ptr @sink
  %cn = add i64 %c, 1
  %e = icmp eq i64 %cn, 100
  br i1 %e, label %after, label %inner, !prof !1
after:
  %k = load volatile i1, ptr @again
  br i1 %k, label %mid, label %two, !prof !0
two:
  %z = load volatile i1, ptr @again
  br i1 %z, label %mid, label %latch, !prof !0
latch:
  %rn = add i64 %r, 1
  %d = icmp eq i64 %rn, 100
  br i1 %d, label %done, label %outer
done:
  ret void
}
!0 = !{!"branch_weights", i32 1, i32 10000}
!1 = !{!"branch_weights", i32 1, i32 1}
