; Both arms of a decided branch begin with a load. That is no load hoisted above the branch.
; RUN: %pegopt validate --steps %s | FileCheck %s

; CHECK: proved
; CHECK: the blocks and their effects correspond one to one
declare void @g()
declare i1 @more()

define i32 @src(ptr %p, ptr %q) {
entry:
  %first = call i1 @more()
  br i1 %first, label %pick, label %slow
pick:
  %small = icmp ult i64 72, 129
  br i1 %small, label %near, label %far
near:
  %a = load i32, ptr %p
  %none = icmp eq i32 %a, 0
  br i1 %none, label %slow, label %done
far:
  %b = load i32, ptr %q, align 4
  %c = load i16, ptr %q
  %empty = icmp eq i16 %c, 0
  br i1 %empty, label %slow, label %done
slow:
  call void @g()
  br label %done
done:
  %r = phi i32 [ %a, %near ], [ %b, %far ], [ 0, %slow ]
  ret i32 %r
}

define i32 @tgt(ptr %p, ptr %q) {
entry:
  %first = call i1 @more()
  br i1 %first, label %near, label %slow
near:
  %a = load i32, ptr %p
  %none = icmp eq i32 %a, 0
  br i1 %none, label %slow, label %done
slow:
  call void @g()
  br label %done
done:
  %r = phi i32 [ %a, %near ], [ 0, %slow ]
  ret i32 %r
}
