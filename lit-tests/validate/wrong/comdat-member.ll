; The target keeps a comdat without one of its members, which another module may need.
; RUN: split-file %s %t
; RUN: not %pegopt validate %t/source.ll %t/target.ll | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

;--- source.ll
$c = comdat any
@c = weak_odr global i32 0, comdat
@d = linkonce_odr global i32 1, comdat($c)
define void @f() {
  ret void
}

;--- target.ll
$c = comdat any
@c = weak_odr global i32 0, comdat
define void @f() {
  ret void
}
