; The intrinsic is undefined if its result is too narrow.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i2 @src(i1 %c, <16 x i1> noundef %v) {
  br i1 %c, label %a, label %b
a:
  %r = call i2 @llvm.experimental.cttz.elts.i2.v16i1(<16 x i1> %v, i1 false)
  ret i2 %r
b:
  ret i2 0
}
define i2 @tgt(i1 %c, <16 x i1> noundef %v) {
  %r = call i2 @llvm.experimental.cttz.elts.i2.v16i1(<16 x i1> %v, i1 false)
  %s = select i1 %c, i2 %r, i2 0
  ret i2 %s
}
