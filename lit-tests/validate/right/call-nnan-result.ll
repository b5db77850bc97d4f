; The call's flag makes poison of a NaN.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare float @f()
define i1 @src() {
  %r = call nnan float @f()
  %c = fcmp uno float %r, 0.0
  ret i1 %c
}
define i1 @tgt() {
  %r = call float @f()
  ret i1 false
}
