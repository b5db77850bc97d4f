; The call's writable stands for a write, which the callee now promises not to make.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i8 @g(ptr %p) {
%v = load i8, ptr %p
ret i8 %v
}
define i8 @f(ptr %p) {
%v = call i8 @g(ptr writable dereferenceable(1) %p)
ret i8 %v
}

;--- target.ll
define i8 @g(ptr readonly %p) {
%v = load i8, ptr %p
ret i8 %v
}
define i8 @f(ptr %p) {
%v = call i8 @g(ptr writable dereferenceable(1) %p)
ret i8 %v
}
