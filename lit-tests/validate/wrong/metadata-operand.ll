; The target adds noundef to %v, which comes after an operand that is metadata.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @llvm.write_register.i64(metadata, i64)
define void @src(i64 %v) {
  call void @llvm.write_register.i64(metadata !0, i64 %v)
  ret void
}
define void @tgt(i64 %v) {
  call void @llvm.write_register.i64(metadata !0, i64 noundef %v)
  ret void
}
!0 = !{!"rsp"}
