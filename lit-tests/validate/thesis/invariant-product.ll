; The third example of section 12.1: x * y moves out of a loop.
; RUN: %pegopt validate %s | FileCheck %s

; CHECK: src: proved

define i32 @src(i32 %x, i32 %y, i32 %limit) {
entry:
  br label %test
test:
  %sum = phi i32 [ 0, %entry ], [ %next, %body ]
  %more = icmp slt i32 %sum, %limit
  br i1 %more, label %body, label %done
body:
  %product = mul i32 %x, %y
  %next = add i32 %sum, %product
  br label %test
done:
  ret i32 %sum
}

define i32 @tgt(i32 %x, i32 %y, i32 %limit) {
entry:
  %product = mul i32 %x, %y
  br label %test
test:
  %sum = phi i32 [ 0, %entry ], [ %next, %body ]
  %more = icmp slt i32 %sum, %limit
  br i1 %more, label %body, label %done
body:
  %next = add i32 %sum, %product
  br label %test
done:
  ret i32 %sum
}
