; A proof holds for every trip count, so a fault in a late iteration or on an empty range stops it.
; RUN: %verdicts %s

declare void @use(i32)

define i32 @late_fault(i32 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %term = mul i32 %i, 4
  %total = add i32 %sum, %term
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %total
}

define i32 @late_fault.proved(i32 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %term = shl i32 %i, 2
  %total = add i32 %sum, %term
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %total
}

define i32 @late_fault.unproved.masked(i32 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %low = and i32 %i, 536870911
  %term = shl i32 %low, 2
  %total = add i32 %sum, %term
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %total
}

define i32 @late_fault.refuted.bound(i32 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %term = mul i32 %i, 4
  %total = add i32 %sum, %term
  %next = add i32 %i, 1
  %more = icmp ule i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %total
}

define i32 @late_fault.unproved.overflow(i32 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %total, %loop ]
  %term = mul i32 %i, 4
  %total = add nuw i32 %sum, %term
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %total
}

; A rotated loop needs a guard.
define void @rotated(i32 noundef %n) {
entry:
  br label %test
test:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %more = icmp slt i32 %i, %n
  br i1 %more, label %body, label %done
body:
  call void @use(i32 %i)
  %next = add i32 %i, 1
  br label %test
done:
  ret void
}

define void @rotated.proved(i32 noundef %n) {
entry:
  %any = icmp sgt i32 %n, 0
  br i1 %any, label %body, label %done
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  call void @use(i32 %i)
  %next = add i32 %i, 1
  %more = icmp slt i32 %next, %n
  br i1 %more, label %body, label %done
done:
  ret void
}

define void @rotated.refuted(i32 noundef %n) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  call void @use(i32 %i)
  %next = add i32 %i, 1
  %more = icmp slt i32 %next, %n
  br i1 %more, label %body, label %done
done:
  ret void
}

; The store may change what q points to, and not what p does.
define void @hoisted(ptr noalias %p, ptr %q, ptr %out, i64 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %a = load i8, ptr %p
  %b = load i8, ptr %q
  %s = add i8 %a, %b
  %at = getelementptr i8, ptr %out, i64 %i
  store i8 %s, ptr %at
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @hoisted.proved(ptr noalias %p, ptr %q, ptr %out, i64 noundef %n) {
entry:
  %a = load i8, ptr %p
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %b = load i8, ptr %q
  %s = add i8 %a, %b
  %at = getelementptr i8, ptr %out, i64 %i
  store i8 %s, ptr %at
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

define void @hoisted.unproved(ptr noalias %p, ptr %q, ptr %out, i64 noundef %n) {
entry:
  %b = load i8, ptr %q
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %a = load i8, ptr %p
  %s = add i8 %a, %b
  %at = getelementptr i8, ptr %out, i64 %i
  store i8 %s, ptr %at
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

; Most inputs run for long, and only a few show the difference.
declare void @note(i1)

define void @wraps(i8 %step) {
entry:
  %rises = icmp sgt i8 %step, -1
  br label %loop
loop:
  %sum = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %sum, %step
  %fell = icmp ult i8 %next, %sum
  %more = xor i1 %rises, %fell
  call void @note(i1 %more)
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define void @wraps.refuted(i8 %step) {
entry:
  %rises = icmp sgt i8 %step, -1
  br label %loop
loop:
  call void @note(i1 %rises)
  br i1 %rises, label %loop, label %exit
exit:
  ret void
}
