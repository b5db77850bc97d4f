; The back end expands some calls of library functions, and lowers some instructions to calls of others.
; RUN: rm -f %t.jsonl
; RUN: %opt -passes='pegopt<unchecked>' -pegopt-stats=%t.jsonl -S %s -o %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: FileCheck %s --check-prefix=STATS < %t.jsonl
; RUN: clang -w -O1 -Xclang -disable-llvm-passes %t.ll -o %t && %exits 3 timeout 10 %t
target triple = "x86_64-unknown-linux-gnu"

; This call becomes an instruction. It is no recursion, and must not become a loop.
; CHECK-LABEL: @fabs(
; CHECK-NEXT:    tail call double @fabs(
; STATS: "function":"fabs","outcome":"skipped","reason":"the function implements a library routine
define double @fabs(double %x) noinline nounwind {
  %r = tail call double @fabs(double %x) memory(none)
  ret double %r
}

@p = global ptr @fabs

define i32 @main() {
  %f = load volatile ptr, ptr @p
  %r = call double %f(double -3.0)
  %i = fptosi double %r to i32
  ret i32 %i
}

define double @floor(double %x) {
  %r = fadd double %x, 1.0
  ret double %r
}

define i32 @isdigit(i32 %x) {
  ret i32 %x
}

define i32 @ordinary(i32 %x) {
  ret i32 %x
}

; A call of a library function need not run the module's body for it.
; CHECK-LABEL: @caller(
; CHECK-NEXT:    call double @floor(
; CHECK-NEXT:    call i32 @isdigit(
; CHECK-NEXT:    ret
define i32 @caller(double %x, i32 %c) {
  call double @floor(double %x)
  %d = call i32 @isdigit(i32 %c)
  %e = call i32 @ordinary(i32 %d)
  ret i32 %e
}

define i32 @__mulsi3(i32 noundef %a, i32 noundef %n) {
  %r = call i32 @multiply_for_the_back_end(i32 %a, i32 %n)
  ret i32 %r
}

; Without a multiplier, a mul here would be a call of __mulsi3.
; CHECK-LABEL: define i32 @multiply_for_the_back_end(
; CHECK-NOT:     mul i32
; CHECK:         br i1
define i32 @multiply_for_the_back_end(i32 noundef %a, i32 noundef %n) noinline mustprogress {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %more, %loop ]
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %more
}

; CHECK-LABEL: define i32 @multiply(
; CHECK:         mul i32
define i32 @multiply(i32 noundef %a, i32 noundef %n) noinline mustprogress {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %sum = phi i32 [ 0, %entry ], [ %more, %loop ]
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %loop
exit:
  ret i32 %more
}
