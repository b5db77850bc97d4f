; The callee drops a store that its caller's initializes needs.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @g(ptr %p, ptr %q) {
store i8 1, ptr %q
%c = icmp eq ptr %p, %q
call void @llvm.assume(i1 %c)
store i8 1, ptr %p
ret void
}
define i8 @f(ptr %p) {
call void @g(ptr initializes((0,1)) %p, ptr %p)
%v = load i8, ptr %p
ret i8 %v
}

;--- target.ll
define void @g(ptr %p, ptr %q) {
store i8 1, ptr %q
%c = icmp eq ptr %p, %q
call void @llvm.assume(i1 %c)
ret void
}
define i8 @f(ptr %p) {
call void @g(ptr initializes((0,1)) %p, ptr %p)
%v = load i8, ptr %p
ret i8 %v
}
