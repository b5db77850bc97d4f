; Loops that have no exit keep their effects, and stay even when they have none.
; RUN: %verbatim %s

declare void @tick(i32)

define void @serve() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  call void @tick(i32 %i)
  %next = add i32 %i, 1
  br label %loop
}

define i32 @hang_or_return(i1 %hang) {
entry:
  br i1 %hang, label %spin, label %exit
spin:
  br label %spin
exit:
  ret i32 7
}
