; An inner loop whose bound and sum belong to the outer one.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @triangle(i64 %n) {
entry:
  br label %outer
outer:
  %i = phi i64 [ 0, %entry ], [ %i.next, %latch ]
  %total = phi i64 [ 0, %entry ], [ %sum.next, %latch ]
  br label %inner
inner:
  %j = phi i64 [ 0, %outer ], [ %j.next, %inner ]
  %sum = phi i64 [ %total, %outer ], [ %sum.next, %inner ]
  %product = mul i64 %i, %j
  %sum.next = add i64 %sum, %product
  %j.next = add i64 %j, 1
  %again = icmp ult i64 %j, %i
  br i1 %again, label %inner, label %latch
latch:
  %i.next = add i64 %i, 1
  %more = icmp ult i64 %i, %n
  br i1 %more, label %outer, label %exit
exit:
  ret i64 %sum.next
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @triangle(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @triangle(i64 1)
  call void @print(i64 %r1)
  %r2 = call i64 @triangle(i64 9)
  call void @print(i64 %r2)
  ret i32 0
}
