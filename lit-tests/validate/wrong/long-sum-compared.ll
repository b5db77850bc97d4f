; A sum of many terms and a constant is compared with another bound.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(i32 noundef %a0, i32 noundef %a1, i32 noundef %a2, i32 noundef %a3, i32 noundef %a4, i32 noundef %a5, i32 noundef %a6, i32 noundef %a7, i32 noundef %a8, i32 noundef %a9, i32 noundef %a10, i32 noundef %a11, i32 noundef %a12, i32 noundef %a13, i32 noundef %a14, i32 noundef %a15, i32 noundef %a16) {
  %s0 = add i32 5, %a0
  %s1 = add i32 %s0, %a1
  %s2 = add i32 %s1, %a2
  %s3 = add i32 %s2, %a3
  %s4 = add i32 %s3, %a4
  %s5 = add i32 %s4, %a5
  %s6 = add i32 %s5, %a6
  %s7 = add i32 %s6, %a7
  %s8 = add i32 %s7, %a8
  %s9 = add i32 %s8, %a9
  %s10 = add i32 %s9, %a10
  %s11 = add i32 %s10, %a11
  %s12 = add i32 %s11, %a12
  %s13 = add i32 %s12, %a13
  %s14 = add i32 %s13, %a14
  %s15 = add i32 %s14, %a15
  %s16 = add i32 %s15, %a16
  %c = icmp ult i32 %s16, 10
  br i1 %c, label %t, label %e
t:
  ret i32 1
e:
  ret i32 0
}
define i32 @tgt(i32 noundef %a0, i32 noundef %a1, i32 noundef %a2, i32 noundef %a3, i32 noundef %a4, i32 noundef %a5, i32 noundef %a6, i32 noundef %a7, i32 noundef %a8, i32 noundef %a9, i32 noundef %a10, i32 noundef %a11, i32 noundef %a12, i32 noundef %a13, i32 noundef %a14, i32 noundef %a15, i32 noundef %a16) {
  %s0 = add i32 5, %a0
  %s1 = add i32 %s0, %a1
  %s2 = add i32 %s1, %a2
  %s3 = add i32 %s2, %a3
  %s4 = add i32 %s3, %a4
  %s5 = add i32 %s4, %a5
  %s6 = add i32 %s5, %a6
  %s7 = add i32 %s6, %a7
  %s8 = add i32 %s7, %a8
  %s9 = add i32 %s8, %a9
  %s10 = add i32 %s9, %a10
  %s11 = add i32 %s10, %a11
  %s12 = add i32 %s11, %a12
  %s13 = add i32 %s12, %a13
  %s14 = add i32 %s13, %a14
  %s15 = add i32 %s14, %a15
  %s16 = add i32 %s15, %a16
  %c = icmp ult i32 %s16, 11
  br i1 %c, label %t, label %e
t:
  ret i32 1
e:
  ret i32 0
}
