; A later branch reveals its condition only if every run is bound to get there.
; RUN: %opt -passes='pegopt<speed>' -S %s | FileCheck %s
; RUN: %opt -passes='pegopt<speed;data-branches>' -S %s | FileCheck %s --check-prefix=ALLOWED

target triple = "x86_64-unknown-linux-gnu"

declare void @unknown()
declare void @may_exit() nounwind
declare void @may_throw() willreturn
declare void @returns() nounwind willreturn
declare i1 @poll() nounwind willreturn

; CHECK-LABEL: @call_that_returns(
; CHECK-NOT:     select
; ALLOWED-LABEL: @call_that_returns(
; ALLOWED-NOT:     select
define void @call_that_returns(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  call void @returns()
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @call_that_may_exit(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @call_that_may_exit(
; ALLOWED-NOT:     select
define void @call_that_may_exit(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  call void @may_exit()
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @call_that_may_throw(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @call_that_may_throw(
; ALLOWED-NOT:     select
define void @call_that_may_throw(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  call void @may_throw()
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @call_in_another_block(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @call_in_another_block(
; ALLOWED-NOT:     select
define void @call_in_another_block(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  br i1 %debug, label %show, label %quit
quit:
  call void @may_exit()
  br label %show
show:
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @endless_loop(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @endless_loop(
; ALLOWED-NOT:     select
define void @endless_loop(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  br i1 %debug, label %show, label %serve
serve:
  call void @returns()
  br label %serve
show:
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @loop_with_effects(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @loop_with_effects(
; ALLOWED-NOT:     select
define void @loop_with_effects(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) mustprogress {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  %ready = call i1 @poll()
  br i1 %ready, label %show, label %done
show:
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}

; CHECK-LABEL: @loop_that_need_not_end(
; CHECK-NOT:     br i1 %secret
; CHECK:         select i1 %secret
; ALLOWED-LABEL: @loop_that_need_not_end(
; ALLOWED-NOT:     select
define void @loop_that_need_not_end(ptr %a, i64 %n, i1 noundef %secret, i1 %debug) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %at = getelementptr i32, ptr %a, i64 %i
  %old = load i32, ptr %at
  %square = mul i32 %old, %old
  %new = select i1 %secret, i32 %square, i32 %old
  store i32 %new, ptr %at
  %next = add i64 %i, 1
  %last = icmp eq i64 %next, %n
  br i1 %last, label %done, label %loop
done:
  br i1 %debug, label %show, label %done
show:
  br i1 %secret, label %yes, label %no
yes:
  call void @unknown()
  br label %no
no:
  ret void
}
