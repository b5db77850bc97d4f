declare i1 @more()
declare void @use(i32)

define void @counter() {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %more = call i1 @more()
  br i1 %more, label %body, label %exit
body:
  %scaled = mul i32 %i, 5
  call void @use(i32 %scaled)
  %next = add i32 %i, 1
  br label %head
exit:
  ret void
}
