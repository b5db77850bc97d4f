; A function is left alone if more than its values and effects matter. Each of these has an addition that could go.
; RUN: rm -f %t.jsonl
; RUN: %opt -passes='pegopt<unchecked>' -pegopt-stats=%t.jsonl -disable-output %s
; RUN: FileCheck %s < %t.jsonl

; With asynchronous exceptions, any instruction of the module may throw.
; RUN: rm -f %t.jsonl
; RUN: (cat %s; echo '!llvm.module.flags = !{!0} !0 = !{i32 2, !"eh-asynch", i32 1}') \
; RUN:   | %opt -passes='pegopt<unchecked>' -pegopt-stats=%t.jsonl -disable-output
; RUN: FileCheck %s --check-prefix=ASYNCH < %t.jsonl
; ASYNCH: "function":"ordinary","outcome":"skipped","reason":"the function may have asynchronous exceptions

declare i32 @setjmp(ptr) returns_twice
declare void @barrier() convergent
declare void @takes_argument(ptr preallocated(i32))
declare i32 @__gxx_personality_v0(...)
declare i32 @__C_specific_handler(...)
declare i32 @__CxxFrameHandler3(...)
declare i32 @unheard_of(...)

; CHECK: "function":"ordinary","outcome":"improved
define i32 @ordinary(i32 %x, ptr %p) personality ptr @__gxx_personality_v0 {
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"calls_setjmp","outcome":"skipped","reason":"the function calls a function that returns twice
define i32 @calls_setjmp(i32 %x, ptr %p) {
  call i32 @setjmp(ptr %p)
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"calls_builtin_setjmp","outcome":"skipped","reason":"the function calls a function that returns twice
define i32 @calls_builtin_setjmp(i32 %x, ptr %p) {
  call i32 @llvm.eh.sjlj.setjmp(ptr %p)
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"calls_barrier","outcome":"skipped","reason":"the function has a convergent call
define i32 @calls_barrier(i32 %x, ptr %p) {
  call void @barrier()
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"calls_barrier_as_another_type","outcome":"skipped","reason":"the function has a convergent call
define i32 @calls_barrier_as_another_type(i32 %x, ptr %p) {
  call i32 @barrier(i32 %x)
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"collected","outcome":"skipped","reason":"the function uses a garbage collector
define i32 @collected(i32 %x, ptr %p) gc "shadow-stack" {
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"structured","outcome":"skipped","reason":"the function may have asynchronous exceptions
define i32 @structured(i32 %x, ptr %p) personality ptr @__C_specific_handler {
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"funclets","outcome":"skipped","reason":"the function may have asynchronous exceptions
define i32 @funclets(i32 %x, ptr %p) personality ptr @__CxxFrameHandler3 {
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"unknown_personality","outcome":"skipped","reason":"the function may have asynchronous exceptions
define i32 @unknown_personality(i32 %x, ptr %p) personality ptr @unheard_of {
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"tokens","outcome":"skipped","reason":"the function has tokens
define i32 @tokens(i32 %x, ptr %p) {
  %t = call token @llvm.call.preallocated.setup(i32 1)
  %a = call ptr @llvm.call.preallocated.arg(token %t, i32 0) preallocated(i32)
  call void @takes_argument(ptr preallocated(i32) %a) ["preallocated"(token %t)]
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"asks_if_constant","outcome":"skipped","reason":"the function has an llvm.is.constant
define i32 @asks_if_constant(i32 %x, ptr %p) {
  call i1 @llvm.is.constant.i32(i32 %x)
  %y = add i32 %x, 0
  ret i32 %y
}

; CHECK: "function":"asks_for_size","outcome":"skipped","reason":"the function has an llvm.is.constant or llvm.objectsize
define i32 @asks_for_size(i32 %x, ptr %p) {
  call i64 @llvm.objectsize.i64.p0(ptr %p, i1 false, i1 false, i1 false)
  %y = add i32 %x, 0
  ret i32 %y
}
