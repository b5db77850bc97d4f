; A loop is unswitched only if it is known that its calls may be copied.
; RUN: %optimize -pegopt-data-branches -pegopt-unchecked %s | FileCheck %s

declare void @step()
declare void @once() noduplicate

; CHECK-LABEL: @ordinary(
; CHECK-COUNT-2: call void @step
; CHECK-NOT:     call void @step
define void @ordinary(i1 noundef %mode, i32 %n, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  call void @step()
  br i1 %mode, label %extra, label %latch
extra:
  store i32 %i, ptr %p
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: @no_duplicates(
; CHECK:         call void @once
; CHECK-NOT:     call void @once
define void @no_duplicates(i1 noundef %mode, i32 %n, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  call void @once()
  br i1 %mode, label %extra, label %latch
extra:
  store i32 %i, ptr %p
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: @assembly(
; CHECK:         call void asm sideeffect "label:", ""
; CHECK-NOT:     call void asm sideeffect "label:", ""
define void @assembly(i1 noundef %mode, i32 %n, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  call void asm sideeffect "label:", ""()
  br i1 %mode, label %extra, label %latch
extra:
  store i32 %i, ptr %p
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: @unlisted_intrinsic(
; CHECK:         call void @llvm.codeview.annotation
; CHECK-NOT:     call void @llvm.codeview.annotation
define void @unlisted_intrinsic(i1 noundef %mode, i32 %n, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  call void @llvm.codeview.annotation(metadata !{})
  br i1 %mode, label %extra, label %latch
extra:
  store i32 %i, ptr %p
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
