; `llvm.stackrestore` frees an object that follows the `llvm.stacksave`, even in the entry block.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src() {
  %a = alloca i8
  %s = call ptr @llvm.stacksave()
  call void @llvm.stackrestore(ptr %s)
  store i8 1, ptr %a
  %v = load i8, ptr %a
  ret i8 %v
}

define i8 @tgt() {
  %s = call ptr @llvm.stacksave()
  %a = alloca i8
  call void @llvm.stackrestore(ptr %s)
  store i8 1, ptr %a
  %v = load i8, ptr %a
  ret i8 %v
}
