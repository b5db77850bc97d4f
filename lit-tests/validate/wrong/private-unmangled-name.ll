; The new private variable is emitted as the symbol g.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
target triple = "x86_64-unknown-linux-gnu"
@g = external global i32
define i32 @f() {
%v = load i32, ptr @g
ret i32 %v
}

;--- target.ll
target triple = "x86_64-unknown-linux-gnu"
@"\01g" = private global i32 7
@g = external global i32
define i32 @f() {
%v = load i32, ptr @g
ret i32 %v
}
