; The source overwrites a dangling pointer by an equal integer, and the target leaves it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr %p, ptr noundef %b) {
  %a = load ptr, ptr %p, !noundef !0
  %c = icmp eq ptr %a, %b
  br i1 %c, label %y, label %n
y:
  %i = ptrtoint ptr %b to i64
  store i64 %i, ptr %p, align 8
  ret void
n:
  ret void
}
define void @tgt(ptr %p, ptr noundef %b) {
  %a = load ptr, ptr %p, !noundef !0
  %c = icmp eq ptr %a, %b
  br i1 %c, label %y, label %n
y:
  ret void
n:
  ret void
}
!0 = !{}
