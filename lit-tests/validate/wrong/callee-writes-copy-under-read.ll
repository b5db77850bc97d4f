; The callee writes its byval copy, and the call says that it only reads.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @c(ptr byval(i32) align 4 %p){
%x=load i32,ptr %p

ret i32 %x
}
define i32 @f(ptr %p){
%r=call i32 @c(ptr byval(i32) align 4 %p) memory(read)
ret i32 %r
}

;--- target.ll
define i32 @c(ptr byval(i32) align 4 %p){
%x=load i32,ptr %p
store i32 0,ptr %p
ret i32 %x
}
define i32 @f(ptr %p){
%r=call i32 @c(ptr byval(i32) align 4 %p) memory(read)
ret i32 %r
}
