; The call's noundef makes undefined behaviour of the parameter's new nonnull.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define void @g(ptr %x) noinline {
ret void
}
define i32 @main() {
call void @g(ptr noundef null)
ret i32 0
}

;--- target.ll
define void @g(ptr nonnull %x) noinline {
ret void
}
define i32 @main() {
call void @g(ptr noundef null)
ret i32 0
}
