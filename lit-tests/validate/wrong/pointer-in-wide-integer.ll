; The target stores a pointer where the source stores its address as part of a wider integer.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr %d, ptr noundef %p) {
  %i = ptrtoint ptr %p to i64
  %v = zext i64 %i to i128
  store i128 %v, ptr %d, align 8
  ret void
}

define void @tgt(ptr %d, ptr noundef %p) {
  store ptr %p, ptr %d
  %e = getelementptr i8, ptr %d, i64 8
  store i64 0, ptr %e
  ret void
}
