; The bytes between two accesses may be in neither object that the pointer is based on.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i8 @src(ptr %a, ptr %b) {
  %i = ptrtoint ptr %a to i64
  %j = ptrtoint ptr %b to i64
  %k = and i64 %j, 0
  %s = add i64 %i, %k
  %w = inttoptr i64 %s to ptr
  %x = load i8, ptr %w
  %h = getelementptr i8, ptr %w, i64 8192
  %y = load i8, ptr %h
  %r = add i8 %x, %y
  ret i8 %r
}
define i8 @tgt(ptr %a, ptr %b) {
  %i = ptrtoint ptr %a to i64
  %j = ptrtoint ptr %b to i64
  %k = and i64 %j, 0
  %s = add i64 %i, %k
  %w = inttoptr i64 %s to ptr
  %x = load i8, ptr %w
  %h = getelementptr i8, ptr %w, i64 8192
  %y = load i8, ptr %h
  %m = getelementptr i8, ptr %w, i64 4096
  %z = load i8, ptr %m
  %r = add i8 %x, %y
  ret i8 %r
}
