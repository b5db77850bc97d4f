; For this callee, a dereferenceable result may be null.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define dereferenceable(4) ptr @g() null_pointer_is_valid {
ret ptr null
}
define i1 @f() {
%p = call ptr @g()
%c = icmp eq ptr %p, null
ret i1 %c
}

;--- target.ll
define dereferenceable(4) ptr @g() null_pointer_is_valid {
ret ptr null
}
define i1 @f() {
%p = call ptr @g()
%c = icmp eq ptr %p, null
ret i1 false
}
