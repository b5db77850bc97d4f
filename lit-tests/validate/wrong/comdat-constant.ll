; The linker may take another module's constant with the comdat.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

$g = comdat largest
@g = constant i8 1, comdat
define i8 @src() {
  %v = load i8, ptr @g
  ret i8 %v
}
define i8 @tgt() {
  %v = load i8, ptr @g
  ret i8 1
}
