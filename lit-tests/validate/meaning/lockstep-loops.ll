; The lockstep prover, on loops whose variables were scaled, and on loops that were removed.
; RUN: %verdicts %s

declare void @use(i8)
declare i1 @more()

define void @scaled() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 1, %entry ], [ %next, %loop ]
  %scaled = mul i8 %i, 5
  call void @use(i8 %scaled)
  %next = add i8 %i, 1
  %more = call i1 @more()
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define void @scaled.lockstep() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 5, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add i8 %i, 5
  %more = call i1 @more()
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define void @scaled.refuted.step() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 5, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add i8 %i, 4
  %more = call i1 @more()
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define void @scaled.refuted.start() {
entry:
  br label %loop
loop:
  %i = phi i8 [ 1, %entry ], [ %next, %loop ]
  call void @use(i8 %i)
  %next = add i8 %i, 5
  %more = call i1 @more()
  br i1 %more, label %loop, label %exit
exit:
  ret void
}

define i8 @idle(i8 noundef %n) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 2
  %done = icmp eq i8 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i8 0
}

define i8 @idle.lockstep(i8 noundef %n) mustprogress {
entry:
  br label %loop
loop:
  %next = add i8 0, 2
  br label %exit
exit:
  ret i8 0
}

define i8 @counted(i8 noundef %n) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 2
  %done = icmp eq i8 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i8 %next
}

define i8 @counted.refuted(i8 noundef %n) mustprogress {
entry:
  br label %loop
loop:
  %next = add i8 0, 2
  br label %exit
exit:
  ret i8 %next
}

define i8 @endless(i8 noundef %n) {
entry:
  br label %loop
loop:
  %i = phi i8 [ 0, %entry ], [ %next, %loop ]
  %next = add i8 %i, 2
  %done = icmp eq i8 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i8 0
}

define i8 @endless.unproved(i8 noundef %n) {
entry:
  br label %loop
loop:
  %next = add i8 0, 2
  br label %exit
exit:
  ret i8 0
}
