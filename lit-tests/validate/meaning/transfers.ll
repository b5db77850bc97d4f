; memcpy, memmove and memset, byte by byte.
; RUN: %verdicts %s

define i16 @filled(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 1, i64 4, i1 false)
  %r = load i16, ptr %p, align 1
  ret i16 %r
}

define i16 @filled.proved(ptr %p) {
  store i32 16843009, ptr %p, align 1
  ret i16 257
}

define i16 @filled.refuted.short(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 1, i64 3, i1 false)
  %r = load i16, ptr %p, align 1
  ret i16 %r
}

define i16 @filled.refuted.aligned(ptr %p) {
  store i32 16843009, ptr %p, align 4
  ret i16 257
}

define i8 @copied(ptr %to, ptr %from) {
  store i8 7, ptr %from
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 16, i1 false)
  %r = load i8, ptr %to
  ret i8 %r
}

define i8 @copied.proved(ptr %to, ptr %from) {
  store i8 7, ptr %from
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 16, i1 false)
  %r = load i8, ptr %to
  ret i8 7
}

define i8 @copied.refuted(ptr %to, ptr %from) {
  store i8 7, ptr %from
  call void @llvm.memcpy.p0.p0.i64(ptr %from, ptr %to, i64 16, i1 false)
  %r = load i8, ptr %to
  ret i8 %r
}

; Only a memmove allows its two sides to overlap.
define void @apart(ptr noalias %a, ptr %b, ptr %c) {
  call void @llvm.memmove.p0.p0.i64(ptr %a, ptr %b, i64 16, i1 false)
  call void @llvm.memmove.p0.p0.i64(ptr %b, ptr %c, i64 16, i1 false)
  ret void
}

define void @apart.proved(ptr noalias %a, ptr %b, ptr %c) {
  call void @llvm.memcpy.p0.p0.i64(ptr %a, ptr %b, i64 16, i1 false)
  call void @llvm.memmove.p0.p0.i64(ptr %b, ptr %c, i64 16, i1 false)
  ret void
}

define void @apart.refuted(ptr noalias %a, ptr %b, ptr %c) {
  call void @llvm.memmove.p0.p0.i64(ptr %a, ptr %b, i64 16, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %b, ptr %c, i64 16, i1 false)
  ret void
}

; With a length of zero, nothing is written.
define void @maybe_empty(ptr %p, i64 %n) {
  store i8 1, ptr %p
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret void
}

define void @maybe_empty.proved(ptr %p, i64 %n) {
  store i8 2, ptr %p
  store i8 1, ptr %p
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret void
}

define void @maybe_empty.refuted(ptr %p, i64 %n) {
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret void
}

; A wide load spreads the poison of one byte to all.
define void @one_poison_byte(ptr noalias %to, ptr %from) {
  store i8 poison, ptr %from
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 2, i1 false)
  ret void
}

define void @one_poison_byte.proved(ptr noalias %to, ptr %from) {
  store i8 poison, ptr %from
  call void @llvm.memmove.p0.p0.i64(ptr %to, ptr %from, i64 2, i1 false)
  ret void
}

define void @one_poison_byte.refuted(ptr noalias %to, ptr %from) {
  store i8 poison, ptr %from
  %v = load i16, ptr %from, align 1
  store i16 %v, ptr %to, align 1
  ret void
}
