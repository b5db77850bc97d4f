; The teardown frees the area of the arguments.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "i686-pc-windows-msvc"
define i32 @src() {
  %t = call token @llvm.call.preallocated.setup(i32 1)
  %a = call ptr @llvm.call.preallocated.arg(token %t, i32 0) preallocated(i32)
  store i32 1, ptr %a
  %v = load i32, ptr %a
  call void @llvm.call.preallocated.teardown(token %t)
  ret i32 %v
}
define i32 @tgt() {
  %t = call token @llvm.call.preallocated.setup(i32 1)
  %a = call ptr @llvm.call.preallocated.arg(token %t, i32 0) preallocated(i32)
  store i32 1, ptr %a
  %v = load i32, ptr %a
  call void @llvm.call.preallocated.teardown(token %t)
  %w = load i32, ptr %a
  ret i32 %v
}
