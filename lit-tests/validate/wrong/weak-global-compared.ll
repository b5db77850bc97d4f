; The weak variable may be replaced by an alias of the other.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@a = weak global i64 0, align 8
@b = external global i64, align 8
define i1 @src() {
  %c = icmp eq ptr @a, @b
  ret i1 %c
}
define i1 @tgt() {
  ret i1 false
}
