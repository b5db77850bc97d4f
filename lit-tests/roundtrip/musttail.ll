; A musttail call stays next to its return.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @sum_down(i64 %n, i64 %sum) {
entry:
  %done = icmp eq i64 %n, 0
  br i1 %done, label %exit, label %step
step:
  %less = sub i64 %n, 1
  %more = add i64 %sum, %n
  %result = musttail call i64 @sum_down(i64 %less, i64 %more)
  ret i64 %result
exit:
  ret i64 %sum
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @sum_down(i64 0, i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @sum_down(i64 1000000, i64 0)
  call void @print(i64 %r1)
  ret i32 0
}
