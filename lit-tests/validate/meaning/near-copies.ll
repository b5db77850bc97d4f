; Targets that look like their sources, and differ in a choice or a promise.
; RUN: %verdicts %s

; One number is two places in two address spaces.

define i8 @address_space(i64 noundef %n) {
  %p = inttoptr i64 %n to ptr addrspace(256)
  %q = inttoptr i64 %n to ptr
  store i8 1, ptr addrspace(256) %p
  %r = load i8, ptr %q
  ret i8 %r
}

define i8 @address_space.unproved(i64 noundef %n) {
  %p = inttoptr i64 %n to ptr addrspace(256)
  %q = inttoptr i64 %n to ptr
  store i8 1, ptr addrspace(256) %p
  ret i8 1
}

; A lifetime marker on poison does nothing, so its operand may not be refined.

define i8 @poison_lifetime() {
  %a = alloca i8
  store i8 1, ptr %a
  call void @llvm.lifetime.start.p0(ptr poison)
  %r = load i8, ptr %a
  ret i8 %r
}

define i8 @poison_lifetime.unproved() {
  %a = alloca i8
  store i8 1, ptr %a
  call void @llvm.lifetime.start.p0(ptr %a)
  %r = load i8, ptr %a
  ret i8 %r
}

; The source passes one value twice; the target may pass two.
declare void @two(float, float)

define void @split_inexact(float noundef %x, float noundef %y) {
  %a = fmul nsz float %x, %y
  call void @two(float %a, float %a)
  ret void
}

define void @split_inexact.unproved(float noundef %x, float noundef %y) {
  %a = fmul nsz float %x, %y
  %b = fmul float %x, %y
  call void @two(float %b, float %a)
  ret void
}

; The source returns 0; the target subtracts an exact quotient from an inexact one.

define i32 @split_reciprocal(float noundef %x, float noundef %y) {
  %a = fdiv arcp float %x, %y
  %i = bitcast float %a to i32
  %r = sub i32 %i, %i
  ret i32 %r
}

define i32 @split_reciprocal.unproved(float noundef %x, float noundef %y) {
  %a = fdiv arcp float %x, %y
  %i = bitcast float %a to i32
  %b = fdiv float %x, %y
  %j = bitcast float %b to i32
  %r = sub i32 %i, %j
  ret i32 %r
}

; Two freezes of an i256 may differ.

define i256 @wide_freeze(i256 %x) {
  %a = freeze i256 %x
  %r = sub i256 %a, %a
  ret i256 %r
}

define i256 @wide_freeze.unproved(i256 %x) {
  %a = freeze i256 %x
  %b = freeze i256 %x
  %r = sub i256 %a, %b
  ret i256 %r
}

; The promise of independent iterations moves from a loop that keeps it to one that does not.
define void @parallel_moved(ptr %p, i1 noundef %c) {
e:
  br label %a
a:
  br i1 %c, label %a, label %b, !llvm.loop !1
b:
  %v = load i8, ptr %p, !llvm.access.group !0
  %w = add i8 %v, 1
  store i8 %w, ptr %p, !llvm.access.group !0
  %d = icmp ult i8 %w, 9
  br i1 %d, label %b, label %x
x:
  ret void
}

define void @parallel_moved.unproved(ptr %p, i1 noundef %c) {
e:
  br label %a
a:
  br i1 %c, label %a, label %b
b:
  %v = load i8, ptr %p, !llvm.access.group !0
  %w = add i8 %v, 1
  store i8 %w, ptr %p, !llvm.access.group !0
  %d = icmp ult i8 %w, 9
  br i1 %d, label %b, label %x, !llvm.loop !1
x:
  ret void
}
!0 = distinct !{}
!1 = distinct !{!1, !2}
!2 = !{!"llvm.loop.parallel_accesses", !0}
