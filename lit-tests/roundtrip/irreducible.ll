; A cycle with two entries comes back with no block duplicated and no dispatch added.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @ping_pong(i64 %x, i1 %start) {
entry:
  br i1 %start, label %ping, label %pong
ping:
  %a = phi i64 [ %x, %entry ], [ %tripled, %pong ]
  %raised = add i64 %a, 7
  %ping.done = icmp ugt i64 %raised, 1000
  br i1 %ping.done, label %exit, label %pong
pong:
  %b = phi i64 [ %x, %entry ], [ %raised, %ping ]
  %tripled = mul i64 %b, 3
  %pong.done = icmp ugt i64 %tripled, 2000
  br i1 %pong.done, label %exit, label %ping
exit:
  %result = phi i64 [ %raised, %ping ], [ %tripled, %pong ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @ping_pong(i64 1, i1 true)
  call void @print(i64 %r0)
  %r1 = call i64 @ping_pong(i64 1, i1 false)
  call void @print(i64 %r1)
  %r2 = call i64 @ping_pong(i64 999, i1 true)
  call void @print(i64 %r2)
  %r3 = call i64 @ping_pong(i64 999, i1 false)
  call void @print(i64 %r3)
  ret i32 0
}
