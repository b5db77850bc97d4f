; A pointer that is stored with `!captures` has no provenance when it is loaded again.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

!0 = !{!"address"}

define i32 @src(ptr %p, ptr %x) {
  store ptr %x, ptr %p, !captures !0
  %v = load i32, ptr %x
  ret i32 %v
}

define i32 @tgt(ptr %p, ptr %x) {
  store ptr %x, ptr %p, !captures !0
  %y = load ptr, ptr %p
  %v = load i32, ptr %y
  ret i32 %v
}
