; Phis that read each other take their values at the same time.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @swap(i64 %n) {
entry:
  br label %loop
loop:
  %a = phi i64 [ 3, %entry ], [ %b, %loop ]
  %b = phi i64 [ 40, %entry ], [ %a, %loop ]
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %next = add i64 %i, 1
  %more = icmp ult i64 %i, %n
  br i1 %more, label %loop, label %exit
exit:
  %difference = sub i64 %a, %b
  ret i64 %difference
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @swap(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @swap(i64 1)
  call void @print(i64 %r1)
  %r2 = call i64 @swap(i64 4)
  call void @print(i64 %r2)
  ret i32 0
}
