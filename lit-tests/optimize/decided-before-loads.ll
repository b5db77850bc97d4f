; Both arms of a decided branch begin with a load. That is no load hoisted above the branch.
; RUN: %optimize -pegopt-effort=fast %s | FileCheck %s

; CHECK-LABEL: define i32 @f
; CHECK-NOT:   ptr %q,
; CHECK:       ret i32
target triple = "x86_64-unknown-linux-gnu"
declare void @g()

define i32 @f(ptr %p, ptr %q) {
entry:
  %small = icmp ult i64 72, 129
  br i1 %small, label %near, label %far
near:
  %a = load i32, ptr %p
  %none = icmp eq i32 %a, 0
  br i1 %none, label %slow, label %done
far:
  %b = load i32, ptr %q, align 4
  %empty = icmp eq i32 %b, 0
  br i1 %empty, label %slow, label %done
slow:
  call void @g()
  br label %done
done:
  %r = phi i32 [ %a, %near ], [ %b, %far ], [ 0, %slow ]
  ret i32 %r
}
