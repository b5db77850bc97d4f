define i64 @search(ptr %p, i64 noundef %n, i8 noundef %key) {
entry:
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %next, %body ]
  %inside = icmp ult i64 %i, %n
  br i1 %inside, label %body, label %exit
body:
  %at = getelementptr i8, ptr %p, i64 %i
  %byte = load i8, ptr %at
  %difference = xor i8 %byte, %key
  %found = icmp eq i8 %difference, 0
  %next = add i64 %i, 1
  br i1 %found, label %exit, label %head
exit:
  %result = phi i64 [ -1, %head ], [ %i, %body ]
  ret i64 %result
}
