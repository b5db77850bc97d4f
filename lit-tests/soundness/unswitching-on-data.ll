; A loop is unswitched only on a condition that the source reveals on every path through the loop.
; RUN: %optimize %s | FileCheck %s
; RUN: %optimize -pegopt-unchecked %s | FileCheck %s
; RUN: %opt -passes='pegopt<data-branches>' -S %s | FileCheck %s --check-prefix=ALLOWED
; RUN: %pegopt opt --data-branches %s | FileCheck %s --check-prefix=ALLOWED

declare void @note()

; The bit is only the condition of a select.
; CHECK-LABEL: @only_data(
; CHECK:         store volatile
; CHECK-NOT:     store volatile
; ALLOWED-LABEL: @only_data(
; ALLOWED-COUNT-2: store volatile
define void @only_data(ptr %p, i32 %n, i32 noundef %x, i1 noundef %mode) {
entry:
  %low = and i32 %x, 1
  %bit = icmp ne i32 %low, 0
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  %at = getelementptr i32, ptr %p, i32 %i
  %old = load i32, ptr %at
  %new = select i1 %bit, i32 %i, i32 %old
  store volatile i32 %new, ptr %at
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The source has already branched on the bit.
; CHECK-LABEL: @revealed_before(
; CHECK-COUNT-2: store volatile
; CHECK-NOT:     store volatile
; ALLOWED-LABEL: @revealed_before(
; ALLOWED-COUNT-2: store volatile
define void @revealed_before(ptr %p, i32 %n, i32 noundef %x, i1 noundef %mode) {
entry:
  %low = and i32 %x, 1
  %bit = icmp ne i32 %low, 0
  br i1 %bit, label %note, label %start
note:
  call void @note()
  br label %start
start:
  br label %loop
loop:
  %i = phi i32 [ 0, %start ], [ %next, %latch ]
  %at = getelementptr i32, ptr %p, i32 %i
  %old = load i32, ptr %at
  %new = select i1 %bit, i32 %i, i32 %old
  store volatile i32 %new, ptr %at
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; A branch on another bit of the same word reveals nothing about this one.
; CHECK-LABEL: @another_bit(
; CHECK:         store volatile
; CHECK-NOT:     store volatile
; ALLOWED-LABEL: @another_bit(
; ALLOWED-COUNT-2: store volatile
define void @another_bit(ptr %p, i32 %n, i32 noundef %x, i1 noundef %mode) {
entry:
  %low = and i32 %x, 1
  %bit = icmp ne i32 %low, 0
  %sign = icmp slt i32 %x, 0
  br i1 %sign, label %note, label %start
note:
  call void @note()
  br label %start
start:
  br label %loop
loop:
  %i = phi i32 [ 0, %start ], [ %next, %latch ]
  %at = getelementptr i32, ptr %p, i32 %i
  %old = load i32, ptr %at
  %new = select i1 %bit, i32 %i, i32 %old
  store volatile i32 %new, ptr %at
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The source branches on the bit in one mode, and hides it in the other.
; CHECK-LABEL: @revealed_in_one_mode(
; CHECK:         store volatile
; CHECK-NOT:     store volatile
; ALLOWED-LABEL: @revealed_in_one_mode(
; ALLOWED-COUNT-2: store volatile
define void @revealed_in_one_mode(ptr %p, i32 %n, i32 noundef %x, i1 noundef %mode) {
entry:
  %low = and i32 %x, 1
  %bit = icmp ne i32 %low, 0
  br i1 %mode, label %debug, label %start
debug:
  br i1 %bit, label %note, label %start
note:
  call void @note()
  br label %start
start:
  br label %loop
loop:
  %i = phi i32 [ 0, %start ], [ %next, %latch ]
  %at = getelementptr i32, ptr %p, i32 %i
  %old = load i32, ptr %at
  %new = select i1 %bit, i32 %i, i32 %old
  store volatile i32 %new, ptr %at
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The loop itself branches on the bit in each iteration.
; CHECK-LABEL: @branch_in_the_loop(
; CHECK-COUNT-2: store volatile
; CHECK-NOT:     store volatile
; ALLOWED-LABEL: @branch_in_the_loop(
; ALLOWED-COUNT-2: store volatile
define void @branch_in_the_loop(ptr %p, i32 %n, i32 noundef %x, i1 noundef %mode) {
entry:
  %low = and i32 %x, 1
  %bit = icmp ne i32 %low, 0
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  %at = getelementptr i32, ptr %p, i32 %i
  %old = load i32, ptr %at
  store volatile i32 %old, ptr %at
  br i1 %bit, label %note, label %latch
note:
  call void @note()
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
