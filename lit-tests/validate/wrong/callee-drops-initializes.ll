; The callee drops initializes and its first write, and the caller takes up the promise.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @g(ptr initializes((0,1)) %p) {
store i8 poison, ptr %p
store volatile i8 1, ptr %p
ret void
}
define void @f(ptr %p) {
call void @g(ptr %p)
ret void
}

;--- target.ll
define void @g(ptr %p) {
store volatile i8 1, ptr %p
ret void
}
define void @f(ptr %p) {
call void @g(ptr initializes((0,1)) %p)
ret void
}
