; A refutation prints the input, both behaviours and the place where they part. One input in 2^32 shows this one.
; RUN: %exits 1 %pegopt validate %s | FileCheck %s --match-full-lines

; CHECK:      src: refuted
; CHECK-NEXT:   input:
; CHECK-NEXT:     %x = 123456789
; CHECK-NEXT:   source:
; CHECK-NEXT:     calls @use(123456789)
; CHECK-NEXT:     returns 123456789
; CHECK-NEXT:   target:
; CHECK-NEXT:     calls @use(123456789)
; CHECK-NEXT:     returns 0
; CHECK-NEXT:   first difference: at the ret in %entry, the target returns 0 where the source returns 123456789

declare void @use(i32)

define i32 @src(i32 noundef %x) {
entry:
  call void @use(i32 %x)
  ret i32 %x
}

define i32 @tgt(i32 noundef %x) {
entry:
  call void @use(i32 %x)
  %rare = icmp eq i32 %x, 123456789
  %r = select i1 %rare, i32 0, i32 %x
  ret i32 %r
}
