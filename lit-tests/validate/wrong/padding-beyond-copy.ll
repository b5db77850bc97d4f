; A copy of unknown length leaves the bytes after it as they are.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @llvm.memcpy.p0.p0.i64(ptr,ptr,i64,i1)
define i32 @src(ptr %q,i64 %n) {
e:
%p=alloca [2 x i32]
  %x=getelementptr i8,ptr %p,i64 4
  store i32 1,ptr %x
  call void @llvm.memcpy.p0.p0.i64(ptr %p,ptr %q,i64 %n,i1 false),!tbaa.struct !6
  %v=load i32,ptr %x
  ret i32 %v
}
define i32 @tgt(ptr %q,i64 %n) {
e:
%p=alloca [2 x i32]
  %x=getelementptr i8,ptr %p,i64 4
  store i32 2,ptr %x
  call void @llvm.memcpy.p0.p0.i64(ptr %p,ptr %q,i64 %n,i1 false),!tbaa.struct !6
  %v=load i32,ptr %x
  ret i32 %v
}
!0=!{!"root"}
!1=!{!"char",!0,i64 0}
!2=!{!"int",!1,i64 0}
!3=!{!"float",!1,i64 0}
!4=!{!2,!2,i64 0}
!5=!{!3,!3,i64 0}
!6=!{i64 0,i64 4,!4}
!7=!{}
!8=distinct !{!8}
!9=distinct !{!9,!8}
!10=!{!9}
!11=!{i64 4}
