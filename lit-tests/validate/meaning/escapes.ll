; Once its address has got out, by whatever way, a stack object may change behind the function's back.
; RUN: %verdicts %s

@g = global i32 0
declare void @effect()
declare void @use(i32)
declare void @take(ptr)
declare i32 @vararg(...)

; The object has escaped from the second iteration on.
define void @escape_late_in_loop() {
entry:
  %a = alloca i32
  br label %loop
loop:
  store i32 1, ptr %a
  call void @effect()
  %v = load i32, ptr %a
  call void @use(i32 %v)
  call void @take(ptr %a)
  br label %loop
}

define void @escape_late_in_loop.unproved() {
entry:
  %a = alloca i32
  br label %loop
loop:
  store i32 1, ptr %a
  call void @effect()
  %v = load i32, ptr %a
  call void @use(i32 1)
  call void @take(ptr %a)
  br label %loop
}

; The callee finds a through b.
define i32 @escape_through_object() {
  %a = alloca i32
  %b = alloca ptr
  store i32 1, ptr %a
  store ptr %a, ptr %b
  call void @take(ptr captures(none) %b)
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_through_object.unproved() {
  %a = alloca i32
  %b = alloca ptr
  store i32 1, ptr %a
  store ptr %a, ptr %b
  call void @take(ptr captures(none) %b)
  %v = load i32, ptr %a
  ret i32 1
}

define i32 @escape_vararg() {
  %a = alloca i32
  store i32 1, ptr %a
  %r = call i32 (...) @vararg(ptr %a)
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_vararg.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  %r = call i32 (...) @vararg(ptr %a)
  %v = load i32, ptr %a
  ret i32 1
}

define i32 @escape_bundle() {
  %a = alloca i32
  store i32 1, ptr %a
  call void @effect() ["x"(ptr %a)]
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_bundle.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  call void @effect() ["x"(ptr %a)]
  %v = load i32, ptr %a
  ret i32 1
}

define i32 @escape_volatile() {
  %a = alloca i32
  store i32 1, ptr %a
  store volatile ptr %a, ptr @g, align 4
  call void @effect()
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_volatile.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  store volatile ptr %a, ptr @g, align 4
  call void @effect()
  %v = load i32, ptr %a
  ret i32 1
}

; The pure call returns its argument, which then escapes.
define i32 @escape_pure_ptr() {
  %a = alloca i32
  store i32 1, ptr %a
  %m = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -1)
  call void @take(ptr %m)
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_pure_ptr.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  %m = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -1)
  call void @take(ptr %m)
  %v = load i32, ptr %a
  ret i32 1
}

; The store through the masked pointer hits a.
define i32 @pure_ptr_store() {
  %a = alloca i32
  store i32 1, ptr %a
  %m = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -1)
  store i32 2, ptr %m
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @pure_ptr_store.unproved() {
  %a = alloca i32
  store i32 1, ptr %a
  %m = call ptr @llvm.ptrmask.p0.i64(ptr %a, i64 -1)
  store i32 2, ptr %m
  %v = load i32, ptr %a
  ret i32 1
}

; The pointer is copied as an integer.
define i32 @escape_as_integer(ptr %p) {
  %a = alloca i32
  %b = alloca ptr
  store i32 1, ptr %a
  store ptr %a, ptr %b
  %i = load i64, ptr %b
  store i64 %i, ptr %p
  call void @effect()
  %v = load i32, ptr %a
  ret i32 %v
}

define i32 @escape_as_integer.unproved(ptr %p) {
  %a = alloca i32
  %b = alloca ptr
  store i32 1, ptr %a
  store ptr %a, ptr %b
  %i = load i64, ptr %b
  store i64 %i, ptr %p
  call void @effect()
  %v = load i32, ptr %a
  ret i32 1
}
