; The new weak declaration makes the call that frem lowers to a weak one.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@x = global double 7.0
define i32 @main() {
%x = load volatile double, ptr @x
%r = frem double %x, 7.0
%i = fptosi double %r to i32
ret i32 %i
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@x = global double 7.0
declare extern_weak double @fmod(double, double)
define i32 @main() {
%x = load volatile double, ptr @x
%r = frem double %x, 7.0
%i = fptosi double %r to i32
ret i32 %i
}
