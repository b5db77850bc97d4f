; Strength reduction: use(i * 5) for each i, and then a counter that goes up by 5.

declare i1 @use(i32)

define void @src() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %i.next, %loop ]
  %scaled = mul i32 %i, 5
  %more = call i1 @use(i32 %scaled)
  %i.next = add i32 %i, 1
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @tgt() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %i.next, %loop ]
  %more = call i1 @use(i32 %i)
  %i.next = add i32 %i, 5
  br i1 %more, label %loop, label %done
done:
  ret void
}
