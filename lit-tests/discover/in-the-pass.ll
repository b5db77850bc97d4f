; The search at effort=max: what it finds, and what it must leave.
; RUN: %opt '-passes=pegopt<size;effort=max;data-branches>' -S %s -pegopt-stats=%t.json | FileCheck %s

declare void @llvm.assume(i1)
declare void @use(i32)

; CHECK-LABEL: @odd_width(
; CHECK-NEXT: xor i23 %x, 1
; CHECK-NEXT: ret
define i23 @odd_width(i23 noundef %x) {
  %bit = and i23 %x, 1
  %twice = shl i23 %bit, 1
  %up = add i23 %x, 1
  %out = sub i23 %up, %twice
  ret i23 %out
}

; CHECK-LABEL: @widest(
; CHECK-NEXT: and i128
; CHECK-NEXT: ret
define i128 @widest(i128 noundef %x, i128 noundef %y) {
  %sum = add i128 %x, %y
  %any = or i128 %x, %y
  %out = sub i128 %sum, %any
  ret i128 %out
}

; CHECK-LABEL: @saturating(
; CHECK-NEXT: @llvm.umax.i32
; CHECK-NEXT: ret
define i32 @saturating(i32 noundef %x, i32 noundef %y) {
  %over = call i32 @llvm.usub.sat.i32(i32 %x, i32 %y)
  %out = add i32 %over, %y
  ret i32 %out
}

; CHECK-LABEL: @assumed(
; CHECK: call void @llvm.assume
; CHECK-NEXT: sub i32 8, %x
; CHECK-NEXT: ret
define i32 @assumed(i32 noundef %x) {
  %less = add i32 %x, -1
  %fits = icmp ult i32 %less, 8
  call void @llvm.assume(i1 %fits)
  %minus = sub i32 0, %x
  %out = and i32 %minus, 7
  ret i32 %out
}

; CHECK-LABEL: @shared(
; CHECK: call void @use(i32 %any)
; CHECK-NEXT: and i32
; CHECK-NEXT: ret
define i32 @shared(i32 noundef %x, i32 noundef %y) {
  %any = or i32 %x, %y
  call void @use(i32 %any)
  %sum = add i32 %x, %y
  %out = sub i32 %sum, %any
  ret i32 %out
}

; CHECK-LABEL: @diamond(
; CHECK-NEXT: entry:
; CHECK-NEXT: or i32 %x, 4
; CHECK-NEXT: ret
define i32 @diamond(i32 noundef %x) {
entry:
  %bit = and i32 %x, 4
  %clear = icmp eq i32 %bit, 0
  br i1 %clear, label %set, label %done
set:
  %more = add i32 %x, 4
  br label %done
done:
  %out = phi i32 [ %more, %set ], [ %x, %entry ]
  ret i32 %out
}

; A loop that only its data ends.
; CHECK-LABEL: @lowest_clear_bit(
; CHECK-NOT: phi
; CHECK: ret
define i32 @lowest_clear_bit(i32 noundef %x) {
entry:
  br label %scan
scan:
  %bit = phi i32 [ 1, %entry ], [ %next, %scan ]
  %hit = and i32 %x, %bit
  %set = icmp ne i32 %hit, 0
  %next = shl i32 %bit, 1
  br i1 %set, label %scan, label %done
done:
  %out = or i32 %x, %bit
  ret i32 %out
}

; The same, but it never ends for -1.
; CHECK-LABEL: @endless(
; CHECK: phi
define i32 @endless(i32 noundef %x) {
entry:
  br label %scan
scan:
  %bit = phi i32 [ 1, %entry ], [ %next, %scan ]
  %hit = and i32 %x, %bit
  %set = icmp eq i32 %hit, %bit
  %next = shl i32 %bit, 1
  br i1 %set, label %scan, label %done
done:
  %out = or i32 %x, %bit
  ret i32 %out
}

; Without nsw, the offset does not cancel.
; CHECK-LABEL: @wraps(
; CHECK-NOT: @llvm.smin.i16(i16 %v, i16 0)
; CHECK: ret
define i16 @wraps(i16 noundef %v, i16 noundef %offset) {
  %moved = sub i16 %v, %offset
  %origin = sub i16 0, %offset
  %least = call i16 @llvm.smin.i16(i16 %origin, i16 %moved)
  %out = add i16 %least, %offset
  ret i16 %out
}

; An `and` would let the poison of %b through.
; CHECK-LABEL: @guards_poison(
; CHECK-NOT: and i1
; CHECK: ret
define i1 @guards_poison(i1 noundef %a, i1 %b) {
  %wide = zext i1 %b to i32
  %word = select i1 %a, i32 %wide, i32 2
  %out = icmp eq i32 %word, 1
  ret i1 %out
}
