; Both pointers are null, and only a store through the parameter initializes it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr initializes((0,1)) %p, ptr %q) null_pointer_is_valid {
  %c = icmp eq ptr %p, null
  %d = icmp eq ptr %q, null
  call void @llvm.assume(i1 %c)
  call void @llvm.assume(i1 %d)
  store i8 1, ptr %q
  store i8 1, ptr %p
  ret void
}
define void @tgt(ptr initializes((0,1)) %p, ptr %q) null_pointer_is_valid {
  %c = icmp eq ptr %p, null
  %d = icmp eq ptr %q, null
  call void @llvm.assume(i1 %c)
  call void @llvm.assume(i1 %d)
  store i8 1, ptr %q
  ret void
}
