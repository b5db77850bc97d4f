; Facts from branches and assumptions, demanded bits, shared starts, like arms, wider variables and unrolling.
; RUN: rm -f %t
; RUN: %opt -passes=pegopt -pegopt-stats=%t -S %s | FileCheck %s
; RUN: not grep '"rejected":true' %t
target triple = "x86_64-unknown-linux-gnu"
declare void @use(i64)
declare i64 @get()

; CHECK-LABEL: @range(
; CHECK-NOT:     icmp ult i64 %x, 20
; CHECK:         call void @use(i64 1)
define void @range(i64 %x) {
  %small = icmp ult i64 %x, 10
  br i1 %small, label %then, label %done
then:
  %again = icmp ult i64 %x, 20
  %v = select i1 %again, i64 1, i64 %x
  call void @use(i64 %v)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @assumed(
; CHECK:         ret i1 false
define i1 @assumed(i64 %x, i64 %y) {
  %less = icmp slt i64 %x, %y
  call void @llvm.assume(i1 %less)
  %same = icmp eq i64 %y, %x
  ret i1 %same
}

; CHECK-LABEL: @demanded(
; CHECK-NOT:     and
define i8 @demanded(i32 %x, i32 %y) {
  %low = and i32 %x, 65535
  %sum = add i32 %low, %y
  %byte = trunc i32 %sum to i8
  ret i8 %byte
}

; CHECK-LABEL: @shared(
; CHECK-NEXT:    load i64, ptr %p
; CHECK-NOT:     load
define void @shared(i1 %c, ptr %p, ptr %q) optsize {
  br i1 %c, label %then, label %else
then:
  %a = load i64, ptr %p
  call void @use(i64 %a)
  ret void
else:
  %b = load i64, ptr %p
  store i64 %b, ptr %q
  ret void
}

; CHECK-LABEL: @like_arms(
; CHECK-NOT:     phi ptr
define i64 @like_arms(ptr %p) {
entry:
  %first = getelementptr inbounds i8, ptr %p, i64 8
  br label %loop
loop:
  %field = phi ptr [ %first, %entry ], [ %again, %loop ]
  %v = load i64, ptr %field
  call void @use(i64 %v)
  %again = getelementptr inbounds i8, ptr %p, i64 8
  %more = icmp ne i64 %v, 0
  br i1 %more, label %loop, label %done
done:
  ret i64 %v
}

; CHECK-LABEL: @chain(
; CHECK:         phi i64
; CHECK-NOT:     phi i32
define void @chain(ptr %links, i32 %start) {
entry:
  br label %loop
loop:
  %at = phi i32 [ %start, %entry ], [ %next, %loop ]
  %index = zext i32 %at to i64
  %slot = getelementptr i16, ptr %links, i64 %index
  %link = load i16, ptr %slot
  call i64 @get()
  %next = zext i16 %link to i32
  %more = icmp ne i16 %link, 0
  br i1 %more, label %loop, label %done
done:
  ret void
}

; CHECK-LABEL: @copy(
; CHECK-COUNT-2: store i8
define void @copy(ptr %from, ptr %to) {
entry:
  br label %loop
loop:
  %p = phi ptr [ %from, %entry ], [ %p.next, %loop ]
  %q = phi ptr [ %to, %entry ], [ %q.next, %loop ]
  %byte = load i8, ptr %p
  store i8 %byte, ptr %q
  %p.next = getelementptr i8, ptr %p, i64 1
  %q.next = getelementptr i8, ptr %q, i64 1
  %more = icmp ne i8 %byte, 0
  br i1 %more, label %loop, label %done
done:
  ret void
}
