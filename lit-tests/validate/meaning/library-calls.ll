; Functions of the C library mean what the standard says, unless the call is `nobuiltin`.
; RUN: %verdicts %s

declare void @free(ptr)
declare i64 @strlen(ptr)
declare i32 @memcmp(ptr, ptr, i64)
declare i32 @bcmp(ptr, ptr, i64)
@text = constant [4 x i8] c"abc\00"
declare range(i32 0, 10) i32 @digit()

define i64 @length() {
  %r = call i64 @strlen(ptr @text)
  ret i64 %r
}

define i64 @length.proved() {
  ret i64 3
}

define i64 @length.unproved() {
  ret i64 4
}

define i64 @own_length() {
  %r = call i64 @strlen(ptr @text) nobuiltin
  ret i64 %r
}

define i64 @own_length.refuted() {
  ret i64 3
}

; bcmp tells only whether the bytes are equal.
define i1 @ordered_bytes(ptr %p, ptr %q, i64 %n) {
  %order = call i32 @memcmp(ptr %p, ptr %q, i64 %n)
  %r = icmp slt i32 %order, 0
  ret i1 %r
}

define i1 @ordered_bytes.unproved(ptr %p, ptr %q, i64 %n) {
  %order = call i32 @bcmp(ptr %p, ptr %q, i64 %n)
  %r = icmp slt i32 %order, 0
  ret i1 %r
}

; free ignores null.
define void @freeing(ptr noundef %p) {
entry:
  %null = icmp eq ptr %p, null
  br i1 %null, label %done, label %release
release:
  call void @free(ptr %p)
  br label %done
done:
  ret void
}

define void @freeing.proved(ptr noundef %p) {
  call void @free(ptr %p)
  ret void
}

define void @freeing.unproved(ptr noundef %p) {
entry:
  %null = icmp ne ptr %p, null
  br i1 %null, label %done, label %release
release:
  call void @free(ptr %p)
  br label %done
done:
  ret void
}

; What a declaration promises of its result holds at each call.
define i32 @callee_range() {
  %d = call i32 @digit()
  %r = urem i32 %d, 10
  ret i32 %r
}

define i32 @callee_range.proved() {
  %d = call i32 @digit()
  ret i32 %d
}

define i32 @callee_range.refuted() {
  %d = call i32 @digit()
  %r = and i32 %d, 7
  ret i32 %r
}

@word = constant [4 x i8] c"abc\00"
@later = constant [4 x i8] c"abd\00"

define i64 @measured() {
  %n = call i64 @strlen(ptr @word)
  ret i64 %n
}

define i64 @measured.refuted() {
  ret i64 4
}

define i32 @ordered() {
  %r = call i32 @memcmp(ptr @word, ptr @later, i64 4)
  ret i32 %r
}

define i32 @ordered.refuted() {
  ret i32 1
}

; Only the sign is given.
define i32 @ordered.unrefuted() {
  ret i32 -7
}

define i32 @backwards() {
  %r = call i32 @memcmp(ptr @later, ptr @word, i64 4)
  ret i32 %r
}

define i32 @backwards.refuted() {
  ret i32 -1
}

define i32 @backwards.unrefuted() {
  ret i32 2
}
