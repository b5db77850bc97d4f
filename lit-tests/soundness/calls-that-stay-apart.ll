; Like calls are merged, and their operands become phis, only where that is known to be allowed.
; RUN: %optimize -pegopt-size -pegopt-unchecked %s | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

@first = thread_local global i32 0
@second = thread_local global i32 0

declare void @use(i32)
declare void @take(ptr)
declare void @last()
declare void @once(ptr) noduplicate
declare void @apart(ptr) nomerge

; An ordinary call is merged.
; CHECK-LABEL: @ordinary(
; CHECK:         call void @take(
; CHECK-NOT:     call void @take(
define void @ordinary(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void @take(ptr %p)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void @take(ptr %q)
  call void @last()
  call void @last()
  ret void
}

; The address of a memset may be a phi.
; CHECK-LABEL: @copies(
; CHECK:         call void @llvm.memset
; CHECK-NOT:     call void @llvm.memset
define void @copies(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 64, i1 false)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void @llvm.memset.p0.i64(ptr %q, i8 0, i64 64, i1 false)
  call void @last()
  call void @last()
  ret void
}

; The operand must be the global itself.
; CHECK-LABEL: @thread_locals(
; CHECK:         @llvm.threadlocal.address.p0(ptr @first)
; CHECK:         @llvm.threadlocal.address.p0(ptr @second)
define void @thread_locals(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  %a.v = call ptr @llvm.threadlocal.address.p0(ptr @first)
  call void @take(ptr %a.v)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  %b.v = call ptr @llvm.threadlocal.address.p0(ptr @second)
  call void @take(ptr %b.v)
  call void @last()
  call void @last()
  ret void
}

; Nothing is known of this intrinsic.
; CHECK-LABEL: @unlisted_intrinsic(
; CHECK-COUNT-2: call void @llvm.clear_cache(
define void @unlisted_intrinsic(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void @llvm.clear_cache(ptr %p, ptr %p)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void @llvm.clear_cache(ptr %q, ptr %q)
  call void @last()
  call void @last()
  ret void
}

; The constraint needs a constant.
; CHECK-LABEL: @assembly(
; CHECK:         "i"(i32 1)
; CHECK:         "i"(i32 2)
define void @assembly(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void asm sideeffect "# $0", "i"(i32 1)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void asm sideeffect "# $0", "i"(i32 2)
  call void @last()
  call void @last()
  ret void
}

; The attribute is not on the list.
; CHECK-LABEL: @no_duplicates(
; CHECK-COUNT-2: call void @once(
define void @no_duplicates(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void @once(ptr %p)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void @once(ptr %q)
  call void @last()
  call void @last()
  ret void
}

; The callee's attributes count even if the call has another type.
; CHECK-LABEL: @no_merging(
; CHECK-COUNT-2: call i32 @apart(
define void @no_merging(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call i32 @apart(ptr %p)
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call i32 @apart(ptr %q)
  call void @last()
  call void @last()
  ret void
}

; A bundle may mean anything.
; CHECK-LABEL: @bundles(
; CHECK-COUNT-2: call void @take(
define void @bundles(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  call void @use(i32 1)
  call void @take(ptr %p) ["deopt"(i32 1)]
  call void @last()
  call void @last()
  ret void
b:
  call void @use(i32 2)
  call void @take(ptr %p) ["deopt"(i32 2)]
  call void @last()
  call void @last()
  ret void
}

; Each of these must be followed by its own return.
; CHECK-LABEL: @tail_calls(
; CHECK:         musttail call void @tail_calls(i1 %c, ptr %p, ptr %p)
; CHECK-NEXT:    ret void
; CHECK:         musttail call void @tail_calls(i1 %c, ptr %q, ptr %q)
; CHECK-NEXT:    ret void
define void @tail_calls(i1 %c, ptr %p, ptr %q) {
  br i1 %c, label %a, label %b
a:
  musttail call void @tail_calls(i1 %c, ptr %p, ptr %p)
  ret void
b:
  musttail call void @tail_calls(i1 %c, ptr %q, ptr %q)
  ret void
}
