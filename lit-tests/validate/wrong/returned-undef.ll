; An undef result may not be refined to another value than the argument that is `returned`.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(i32 returned %x) {
  ret i32 undef
}

define i32 @tgt(i32 returned %x) {
  ret i32 5
}
