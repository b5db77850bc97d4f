; A call's range makes poison of a result that has become noundef.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
define i32 @g(i1 noundef %c) {
br i1 %c, label %a, label %b
a:
%r = call i32 @f()
br label %b
b:
ret i32 5
}
define i32 @f() {
%r = call range(i32 0, 2) i32 @g(i1 false)
ret i32 0
}

;--- target.ll
define noundef i32 @g(i1 noundef %c) {
br i1 %c, label %a, label %b
a:
%r = call i32 @f()
br label %b
b:
ret i32 5
}
define noundef i32 @f() {
%r = call range(i32 0, 2) i32 @g(i1 false)
ret i32 0
}
