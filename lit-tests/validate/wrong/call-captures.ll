; The callee looks at an address that its caller promises it does not.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i1 @g(ptr %p) {
ret i1 undef
}
define void @f(ptr %p) {
%r = call i1 @g(ptr captures(none) %p)
ret void
}

;--- target.ll
define i1 @g(ptr %p) {
%c = icmp ugt ptr %p, inttoptr (i64 4096 to ptr)
%z = freeze i1 %c
ret i1 %z
}
define void @f(ptr %p) {
%r = call i1 @g(ptr captures(none) %p)
ret void
}
