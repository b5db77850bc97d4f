; Under SEH a nounwind callee may still raise an asynchronous exception, whose handler returns 1 in the source and 2 in the target.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-pc-windows-msvc"
declare void @crash() nounwind
declare i32 @__C_specific_handler(...)
define i32 @src() personality ptr @__C_specific_handler {
  invoke void @crash() to label %ok unwind label %cs
cs:
  %s = catchswitch within none [label %h] unwind to caller
h:
  %p = catchpad within %s [ptr null]
  catchret from %p to label %caught
caught:
  ret i32 1
ok:
  ret i32 0
}
define i32 @tgt() personality ptr @__C_specific_handler {
  call void @crash()
  ret i32 0
}
