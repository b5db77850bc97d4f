; A minimum reads its undef once, so its result is bounded.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global [4 x i32] zeroinitializer
@h = global i32 0
@wk = extern_weak global i32

define i8 @src(i8 noundef %b) {
e:
  %r = call i8 @llvm.umin.i8(i8 undef,i8 10)
  ret i8 %r
}

define i8 @tgt(i8 noundef %b) {
e:
  %c = icmp ult i8 undef,10
  %r = select i1 %c,i8 200,i8 10
  ret i8 %r
}
