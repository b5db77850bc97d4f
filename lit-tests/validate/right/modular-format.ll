; A modular implementation may stand for a formatting function.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

@s = constant [2 x i8] c"a\00"
declare void @pf(ptr, ...) "modular-format"="printf,1,2,pf_mod,pf,float"
declare void @pf_mod(ptr, ...)

define void @src() {
  call void (ptr, ...) @pf(ptr @s)
  ret void
}

define void @tgt() {
  call void (ptr, ...) @pf_mod(ptr @s)
  ret void
}
