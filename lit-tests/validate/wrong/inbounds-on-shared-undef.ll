; Two indices resolve an undef each in its own way, so their sum may be out of bounds.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global [4 x i32] zeroinitializer

define ptr @src(i1 %x) {
e:
  %a = select i1 %x, i64 16, i64 0
  %b = select i1 %x, i64 0, i64 16
  %r = getelementptr nuw [1 x i8], ptr @g, i64 %a, i64 %b
  ret ptr %r
}

define ptr @tgt(i1 %x) {
e:
  %a = select i1 %x, i64 16, i64 0
  %b = select i1 %x, i64 0, i64 16
  %r = getelementptr inbounds nuw [1 x i8], ptr @g, i64 %a, i64 %b
  ret ptr %r
}
