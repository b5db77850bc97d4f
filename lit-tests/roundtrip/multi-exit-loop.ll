; Exits from two depths of a nest meet, each with its own value, and one loop has two latches.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @search(i64 %wanted) {
entry:
  br label %rows
rows:
  %row = phi i64 [ 1, %entry ], [ %row.next, %rows.body ], [ %row.next, %columns.latch ]
  %exhausted = icmp ugt i64 %row, 8
  br i1 %exhausted, label %exit, label %rows.body
rows.body:
  %row.next = add i64 %row, 1
  %skip = icmp eq i64 %row, 3
  br i1 %skip, label %rows, label %columns
columns:
  %column = phi i64 [ 1, %rows.body ], [ %column.next, %columns.latch ]
  %product = mul i64 %row, %column
  %found = icmp eq i64 %product, %wanted
  br i1 %found, label %exit, label %columns.latch
columns.latch:
  %column.next = add i64 %column, 1
  %more = icmp ult i64 %column, 6
  br i1 %more, label %columns, label %rows
exit:
  %result = phi i64 [ -1, %rows ], [ %column, %columns ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @search(i64 1)
  call void @print(i64 %r0)
  %r1 = call i64 @search(i64 15)
  call void @print(i64 %r1)
  %r2 = call i64 @search(i64 9)
  call void @print(i64 %r2)
  %r3 = call i64 @search(i64 48)
  call void @print(i64 %r3)
  %r4 = call i64 @search(i64 49)
  call void @print(i64 %r4)
  ret i32 0
}
