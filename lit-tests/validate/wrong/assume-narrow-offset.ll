; A narrow offset of an assumed alignment may be signed.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr %p) {
  call void @llvm.assume(i1 true) ["align"(ptr %p, i64 4096, i8 -1)]
  ret void
}

define void @tgt(ptr %p) {
  call void @llvm.assume(i1 true) ["align"(ptr %p, i64 4096, i64 255)]
  ret void
}
