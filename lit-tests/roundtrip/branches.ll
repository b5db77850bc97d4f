; Nested branches that share a join come back as they were.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @classify(i64 %x, i64 %y) {
entry:
  %negative = icmp slt i64 %x, 0
  br i1 %negative, label %left, label %right
left:
  %above = icmp sgt i64 %y, 10
  br i1 %above, label %shared, label %join
right:
  %sum = add i64 %x, %y
  %odd = trunc i64 %sum to i1
  br i1 %odd, label %shared, label %join
shared:
  %from = phi i64 [ %y, %left ], [ %sum, %right ]
  call void @print(i64 %from)
  br label %join
join:
  %result = phi i64 [ 1, %left ], [ %sum, %right ], [ %from, %shared ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @classify(i64 -1, i64 11)
  call void @print(i64 %r0)
  %r1 = call i64 @classify(i64 -1, i64 2)
  call void @print(i64 %r1)
  %r2 = call i64 @classify(i64 4, i64 3)
  call void @print(i64 %r2)
  %r3 = call i64 @classify(i64 4, i64 4)
  call void @print(i64 %r3)
  ret i32 0
}
