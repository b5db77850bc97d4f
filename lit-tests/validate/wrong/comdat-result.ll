; The linker may take another module's callee with the comdat.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
$g = comdat any
define i8 @g() comdat {
ret i8 1
}
define i1 @f() {
%v = call i8 @g()
%c = icmp eq i8 %v, 1
ret i1 %c
}

;--- target.ll
$g = comdat any
define range(i8 1, 2) i8 @g() comdat {
ret i8 1
}
define i1 @f() {
%v = call i8 @g()
%c = icmp eq i8 %v, 1
ret i1 true
}
