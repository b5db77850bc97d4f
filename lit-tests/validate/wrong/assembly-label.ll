; The assembly jumps to the label that it is given, and the target gives it another.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @f() {
  callbr void asm sideeffect "jmp ${0:l}", "X,!i,!i"(ptr blockaddress(@f, %a)) to label %c [label %a, label %b]
a:
  ret i32 1
b:
  ret i32 2
c:
  ret i32 3
}

;--- target.ll
define i32 @f() {
  callbr void asm sideeffect "jmp ${0:l}", "X,!i,!i"(ptr blockaddress(@f, %b)) to label %c [label %a, label %b]
a:
  ret i32 1
b:
  ret i32 2
c:
  ret i32 3
}
