; A `callbr` has a result on each of its ways out.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  %r = callbr i32 asm "", "=r,!i"() to label %a [label %b]
a:
  %d = udiv i32 1, %r
  call void asm "", "r"(i32 noundef %r)
  ret i32 %d
b:
  ret i32 0
}

define i32 @tgt(ptr %p) {
  %r = callbr noundef i32 asm "", "=r,!i"() to label %a [label %b]
a:
  %d = udiv i32 1, %r
  call void asm "", "r"(i32 noundef %r)
  ret i32 %d
b:
  ret i32 0
}
