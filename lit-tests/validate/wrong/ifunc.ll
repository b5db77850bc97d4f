; The target's ifunc has another resolver.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
@f = ifunc i32 (), ptr @r1
define i32 @a() { ret i32 1 }
define i32 @b() { ret i32 2 }
define ptr @r1() { ret ptr @a }
define ptr @r2() { ret ptr @b }
define i32 @main() {
  %v = call i32 @f()
  ret i32 %v
}

;--- target.ll
@f = ifunc i32 (), ptr @r2
define i32 @a() { ret i32 1 }
define i32 @b() { ret i32 2 }
define ptr @r1() { ret ptr @a }
define ptr @r2() { ret ptr @b }
define i32 @main() {
  %v = call i32 @f()
  ret i32 %v
}
