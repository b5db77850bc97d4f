; Values that only an operand bundle uses stay alive, in their bundle.
; RUN: %verbatim %s

declare void @safepoint()

define void @bundles(ptr %p, i32 %x) {
  %state = add i32 %x, 1
  call void @safepoint() [ "deopt"(i32 %state, ptr %p), "custom"(i32 %x) ]
  %field = getelementptr i8, ptr %p, i64 16
  call void @llvm.assume(i1 true) [ "align"(ptr %field, i64 16) ]
  ret void
}
