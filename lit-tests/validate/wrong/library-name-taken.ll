; The new call goes to the module's own function of that symbol.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
define internal i32 @"\01ffs"(i32 %x) {
ret i32 7
}
define i32 @u() {
%u = call i32 @"\01ffs"(i32 0)
ret i32 %u
}
define i32 @k() {
ret i32 3
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
define internal i32 @"\01ffs"(i32 %x) {
ret i32 7
}
define i32 @u() {
%u = call i32 @"\01ffs"(i32 0)
ret i32 %u
}
declare i32 @ffs(i32)
define i32 @k() {
%r = call i32 @ffs(i32 4)
ret i32 %r
}
