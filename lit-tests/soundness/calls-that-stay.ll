; A call stays where the callee's body would mean something else in the caller.
; RUN: %opt -passes='pegopt<unchecked>' -S %s 2>&1 | FileCheck %s --implicit-check-not=warning

; CHECK-LABEL: @scopes(
; CHECK:         call void @scopes(
define void @scopes(ptr %p, ptr %q, i32 %n) {
  %none = icmp eq i32 %n, 0
  br i1 %none, label %done, label %more
more:
  %v = load i32, ptr %p, !alias.scope !0
  store i32 %v, ptr %q, !noalias !0
  %m = add i32 %n, -1
  call void @scopes(ptr %q, ptr %p, i32 %m)
  ret void
done:
  ret void
}

declare i32 @puts(ptr)

define void @own_puts(ptr %p) "no-builtin-puts" {
  call i32 @puts(ptr %p)
  ret void
}

define weak i32 @replaceable(i32 %x) {
  ret i32 %x
}

define i32 @kept(i32 %x) noinline {
  ret i32 %x
}

define ptr @caller_address() {
  %address = call ptr @llvm.returnaddress(i32 0)
  ret ptr %address
}

define void @with_prologue() prologue i8 144 {
  ret void
}

define void @instrumented() "instrument-function-entry-inlined"="mcount" {
  ret void
}

define i64 @stack_pointer() {
  %value = call i64 @llvm.read_register.i64(metadata !{!"rsp"})
  ret i64 %value
}

declare void @barrier() convergent

define void @waits(i1 %c) {
  br i1 %c, label %wait, label %done, !prof !{!"branch_weights", i32 1, i32 1000}
wait:
  call void @barrier()
  br label %done
done:
  ret void
}

; CHECK-LABEL: @caller(
; CHECK-NEXT:    call void @own_puts(
; CHECK-NEXT:    call i32 @replaceable(
; CHECK-NEXT:    call i32 @kept(
; CHECK-NEXT:    call ptr @caller_address(
; CHECK-NEXT:    call void @with_prologue(
; CHECK-NEXT:    call void @instrumented(
; CHECK-NEXT:    call i64 @stack_pointer(
; CHECK-NEXT:    call void @waits(
define void @caller(ptr %p, i1 %c) {
  call void @own_puts(ptr %p)
  call i32 @replaceable(i32 1)
  call i32 @kept(i32 1)
  call ptr @caller_address()
  call void @with_prologue()
  call void @instrumented()
  call i64 @stack_pointer()
  call void @waits(i1 %c)
  ret void
}

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}
