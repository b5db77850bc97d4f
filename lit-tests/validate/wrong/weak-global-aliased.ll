; The weak variable may be replaced by an alias of the other.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@a = weak global i8 0
@b = external global i8
define i8 @src() {
  store i8 1, ptr @a
  store i8 2, ptr @b
  %v = load i8, ptr @a
  ret i8 %v
}
define i8 @tgt() {
  store i8 1, ptr @a
  store i8 2, ptr @b
  ret i8 1
}
