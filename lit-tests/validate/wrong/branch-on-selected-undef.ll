; Each arm of the select is a constant, but which one is taken is undef, so the branch is undefined.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i4 @src() {
b0:
  %v0 = select i1 undef, i4 10, i4 15
  ret i4 0
}

define i4 @tgt() {
b0:
  %v0 = select i1 undef, i4 10, i4 15
  %v1 = and i4 %v0, 1
  %v2 = icmp eq i4 %v1, 0
  br i1 %v2, label %b1, label %b2
b1:
  %v3 = freeze i4 %v0
  %v4 = xor i4 %v3, %v0
  br label %b3
b2:
  br label %b3
b3:
  %v5 = phi i4 [%v4, %b1], [0, %b2]
  ret i4 %v5
}
