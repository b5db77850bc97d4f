; A table of block addresses points at the rebuilt blocks.
; RUN: %verbatim %s
; RUN: %run-alike %s

@handlers = constant [3 x ptr] [ptr blockaddress(@interpret, %halt), ptr blockaddress(@interpret, %increment), ptr blockaddress(@interpret, %double)]

define i64 @interpret(i64 %program) {
entry:
  br label %dispatch
dispatch:
  %code = phi i64 [ %program, %entry ], [ %rest, %increment ], [ %rest, %double ]
  %value = phi i64 [ 1, %entry ], [ %incremented, %increment ], [ %doubled, %double ]
  %opcode = and i64 %code, 3
  %rest = lshr i64 %code, 2
  %slot = getelementptr ptr, ptr @handlers, i64 %opcode
  %handler = load ptr, ptr %slot
  indirectbr ptr %handler, [label %halt, label %increment, label %double]
increment:
  %incremented = add i64 %value, 1
  br label %dispatch
double:
  %doubled = shl i64 %value, 1
  br label %dispatch
halt:
  ret i64 %value
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @interpret(i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @interpret(i64 9)
  call void @print(i64 %r1)
  %r2 = call i64 @interpret(i64 1641)
  call void @print(i64 %r2)
  ret i32 0
}
