; A function that calls itself still does so after its body is replaced.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @fibonacci(i64 %n) {
entry:
  %base = icmp ult i64 %n, 2
  br i1 %base, label %exit, label %recurse
recurse:
  %one.less = sub i64 %n, 1
  %a = call i64 @fibonacci(i64 %one.less)
  %two.less = sub i64 %n, 2
  %b = call i64 @fibonacci(i64 %two.less)
  %sum = add i64 %a, %b
  ret i64 %sum
exit:
  ret i64 %n
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @fibonacci(i64 1)
  call void @print(i64 %r0)
  %r1 = call i64 @fibonacci(i64 15)
  call void @print(i64 %r1)
  ret i32 0
}
