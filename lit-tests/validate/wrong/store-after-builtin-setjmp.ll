; `llvm.eh.sjlj.setjmp` returns twice, and its second return sees the new store.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @g()

define i32 @src(ptr %b) {
  %a = alloca i32
  store i32 0, ptr %a
  %r = call i32 @llvm.eh.sjlj.setjmp(ptr %b)
  %v = load i32, ptr %a
  call void @g()
  ret i32 %v
}

define i32 @tgt(ptr %b) {
  %a = alloca i32
  store i32 0, ptr %a
  %r = call i32 @llvm.eh.sjlj.setjmp(ptr %b)
  %v = load i32, ptr %a
  store i32 7, ptr %a
  call void @g()
  ret i32 %v
}
