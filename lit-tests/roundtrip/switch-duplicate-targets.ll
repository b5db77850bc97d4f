; Cases that share a target, with each other and with the default, keep one phi entry for each edge.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @pick(i64 %x) {
entry:
  switch i64 %x, label %join [
    i64 0, label %join
    i64 1, label %low
    i64 2, label %low
    i64 -7, label %join
  ]
low:
  call void @print(i64 100)
  br label %join
join:
  %result = phi i64 [ %x, %entry ], [ %x, %entry ], [ %x, %entry ], [ 50, %low ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @pick(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @pick(i64 1)
  call void @print(i64 %r1)
  %r2 = call i64 @pick(i64 2)
  call void @print(i64 %r2)
  %r3 = call i64 @pick(i64 -7)
  call void @print(i64 %r3)
  %r4 = call i64 @pick(i64 9)
  call void @print(i64 %r4)
  ret i32 0
}
