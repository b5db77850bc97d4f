; No caller uses the result of the local function.
; RUN: split-file %s %t
; RUN: %pegopt validate %t/source.ll %t/target.ll > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: g: unknown
; CHECK-NEXT: its callers may not see this difference
; RUN: not %pegopt validate --function g %t/source.ll %t/target.ll | FileCheck %s --check-prefix=ALONE
; ALONE: g: refuted

;--- source.ll
define internal i32 @g() {
ret i32 1
}
define void @f() {
%r = call i32 @g()
ret void
}

;--- target.ll
define internal i32 @g() {
ret i32 poison
}
define void @f() {
%r = call i32 @g()
ret void
}
