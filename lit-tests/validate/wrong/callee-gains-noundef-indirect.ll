; An indirect call's range makes poison of a result that has become noundef.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@t = constant ptr @g
define i32 @g() {
ret i32 5
}
define void @f() {
%p = load ptr, ptr @t
%r = call range(i32 0, 2) i32 %p()
ret void
}

;--- target.ll
@t = constant ptr @g
define noundef i32 @g() {
ret i32 5
}
define void @f() {
%p = load ptr, ptr @t
%r = call range(i32 0, 2) i32 %p()
ret void
}
