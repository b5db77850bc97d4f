; A pointer reaches only its own object, whatever its address.
; RUN: %verdicts %s

@g = global i32 0
@h = global i32 0
@weak = extern_weak global i32
declare void @effect()
declare void @take(ptr)
@text = constant [4 x i8] c"abc\00"
@replaceable = weak constant i32 1
@second_name = alias i32, ptr @g

define i8 @equal_addresses(ptr noundef %p, ptr noundef %q) {
entry:
  %same = icmp eq ptr %p, %q
  br i1 %same, label %read, label %skip
read:
  %v = load i8, ptr %p
  ret i8 %v
skip:
  ret i8 0
}

define i8 @equal_addresses.proved(ptr noundef %p, ptr noundef %q) {
entry:
  %same = icmp eq ptr %q, %p
  br i1 %same, label %read, label %skip
read:
  %v = load i8, ptr %p
  ret i8 %v
skip:
  ret i8 0
}

define i8 @equal_addresses.unproved(ptr noundef %p, ptr noundef %q) {
entry:
  %same = icmp eq ptr %p, %q
  br i1 %same, label %read, label %skip
read:
  %v = load i8, ptr %q
  ret i8 %v
skip:
  ret i8 0
}

; The result has the address of q and the object of p.
define ptr @by_distance(ptr noundef %p, ptr noundef %q) {
  %from = ptrtoint ptr %p to i64
  %to = ptrtoint ptr %q to i64
  %d = sub i64 %to, %from
  %r = getelementptr i8, ptr %p, i64 %d
  ret ptr %r
}

define ptr @by_distance.proved(ptr noundef %p, ptr noundef %q) {
  %from = ptrtoint ptr %p to i64
  %to = ptrtoint ptr %q to i64
  %n = sub i64 0, %from
  %d = add i64 %n, %to
  %r = getelementptr i8, ptr %p, i64 %d
  ret ptr %r
}

define ptr @by_distance.refuted(ptr noundef %p, ptr noundef %q) {
  ret ptr %q
}

; The callee can change the object whose address it has had.
define i32 @escaped() {
  %shown = alloca i32
  %hidden = alloca i32
  call void @take(ptr %shown)
  store i32 1, ptr %shown
  store i32 2, ptr %hidden
  call void @effect()
  %a = load i32, ptr %shown
  %b = load i32, ptr %hidden
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @escaped.proved() {
  %shown = alloca i32
  %hidden = alloca i32
  call void @take(ptr %shown)
  store i32 1, ptr %shown
  store i32 2, ptr %hidden
  call void @effect()
  %a = load i32, ptr %shown
  %b = load i32, ptr %hidden
  %r = add i32 %a, 2
  ret i32 %r
}

define i32 @escaped.unproved() {
  %shown = alloca i32
  %hidden = alloca i32
  call void @take(ptr %shown)
  store i32 1, ptr %shown
  store i32 2, ptr %hidden
  call void @effect()
  %a = load i32, ptr %shown
  %b = load i32, ptr %hidden
  %r = add i32 1, %b
  ret i32 %r
}

define i32 @restricted(ptr noalias %p, ptr %q, ptr %s) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  store i32 3, ptr %s
  %a = load i32, ptr %p
  %b = load i32, ptr %q
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @restricted.proved(ptr noalias %p, ptr %q, ptr %s) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  store i32 3, ptr %s
  %a = load i32, ptr %p
  %b = load i32, ptr %q
  %r = add i32 1, %b
  ret i32 %r
}

define i32 @restricted.refuted(ptr noalias %p, ptr %q, ptr %s) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  store i32 3, ptr %s
  %a = load i32, ptr %p
  %b = load i32, ptr %q
  %r = add i32 %a, 2
  ret i32 %r
}

define i32 @globals() {
  store i32 1, ptr @g
  store i32 2, ptr @h
  store i32 3, ptr @second_name
  %r = load i32, ptr @g
  ret i32 %r
}

define i32 @globals.unproved() {
  store i32 1, ptr @g
  store i32 2, ptr @h
  store i32 3, ptr @second_name
  %r = load i32, ptr @g
  ret i32 1
}

; The linker may replace a weak constant.
define i32 @constants() {
  %a = load i32, ptr @text, align 1
  %b = load i32, ptr @replaceable
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @constants.proved() {
  %a = load i32, ptr @text, align 1
  %b = load i32, ptr @replaceable
  %r = add i32 6513249, %b
  ret i32 %r
}

define i32 @constants.refuted() {
  %a = load i32, ptr @text, align 1
  %b = load i32, ptr @replaceable
  %r = add i32 %a, 1
  ret i32 %r
}

define i32 @maybe_absent() {
  ret i32 0
}

define i32 @maybe_absent.proved() {
  %v = load i32, ptr @g
  ret i32 0
}

define i32 @maybe_absent.unproved() {
  %v = load i32, ptr @weak
  ret i32 0
}
