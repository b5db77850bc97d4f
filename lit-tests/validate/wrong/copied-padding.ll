; A copy need not keep the bytes that its `!tbaa.struct` leaves out.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

!0 = !{!"r"}
!1 = !{!"int",!0,i64 0}
!3 = !{!1,!1,i64 0}
!6 = !{i64 0, i64 4, !3}

define i32 @src(ptr %q) {
  %a = alloca i64
  %b = alloca i64
  call void @llvm.memcpy.p0.p0.i64(ptr %a, ptr %q, i64 8, i1 0), !tbaa.struct !6
  %x = getelementptr i8, ptr %q, i64 4
  %v = load i32, ptr %x
  ret i32 %v
}

define i32 @tgt(ptr %q) {
  %a = alloca i64
  %b = alloca i64
  call void @llvm.memcpy.p0.p0.i64(ptr %a, ptr %q, i64 8, i1 0), !tbaa.struct !6
  %x = getelementptr i8, ptr %a, i64 4
  %v = load i32, ptr %x
  ret i32 %v
}
