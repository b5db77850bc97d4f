; The target selects a pointer that is based on null.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(ptr %p, ptr noundef %o) {
  %c = icmp ne ptr %p, null
  %r = select i1 %c, ptr %p, ptr %o
  %v = load i8, ptr %r
  ret i8 %v
}
define i8 @tgt(ptr %p, ptr noundef %o) {
  %c = icmp ne ptr %p, null
  %i = ptrtoint ptr %p to i64
  %a = getelementptr i8, ptr null, i64 %i
  %r = select i1 %c, ptr %a, ptr %o
  %v = load i8, ptr %r
  ret i8 %v
}
