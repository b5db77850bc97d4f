; A new local variable takes a name that the assembly refers to.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"

define i32 @h() {
  %r = call i32 asm "movl foo(%rip), $0", "=r"()
  ret i32 %r
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@foo = internal global i32 7

define i32 @h() {
  %r = call i32 asm "movl foo(%rip), $0", "=r"()
  ret i32 %r
}
