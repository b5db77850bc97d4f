; `llvm.is.constant` tells a constant from a variable that equals it.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i1 @f(i32 %x) {
  %c = icmp eq i32 %x, 5
  br i1 %c, label %a, label %b
a:
  %r = call i1 @llvm.is.constant.i32(i32 5)
  ret i1 %r
b:
  ret i1 true
}

;--- target.ll
define i1 @f(i32 %x) {
  %c = icmp eq i32 %x, 5
  br i1 %c, label %a, label %b
a:
  %r = call i1 @llvm.is.constant.i32(i32 %x)
  ret i1 %r
b:
  ret i1 true
}
