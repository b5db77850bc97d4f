; Factoring: the sum of a[i] * 7, and then 7 times the sum of a[i].

define i32 @src(ptr %a, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %i.next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %sum.next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %item = load i32, ptr %at
  %scaled = mul i32 %item, 7
  %sum.next = add i32 %sum, %scaled
  %i.next = add i64 %i, 1
  %more = icmp ult i64 %i.next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %sum.next
}

define i32 @tgt(ptr %a, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %i.next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %sum.next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %item = load i32, ptr %at
  %sum.next = add i32 %sum, %item
  %i.next = add i64 %i, 1
  %more = icmp ult i64 %i.next, %n
  br i1 %more, label %loop, label %done
done:
  %scaled = mul i32 %sum.next, 7
  ret i32 %scaled
}
