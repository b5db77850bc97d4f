; A saturating difference reads its undef once, so its result is bounded.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global [4 x i32] zeroinitializer
@h = global i32 0
@wk = extern_weak global i32

define i8 @src(i8 noundef %b) {
e:
  %r = call i8 @llvm.usub.sat.i8(i8 undef,i8 250)
  ret i8 %r
}

define i8 @tgt(i8 noundef %b) {
e:
  %c = icmp ult i8 undef,250
  %s = add i8 %b,6
  %r = select i1 %c,i8 0,i8 %s
  ret i8 %r
}
