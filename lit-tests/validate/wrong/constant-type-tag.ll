; The type tag says that the memory is constant, and the target writes to it.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

!0 = !{!"r"}
!1 = !{!"int",!0,i64 0}
!5 = !{!1,!1,i64 0,i64 1}
declare noalias ptr @mk()

define i32 @src() {
  %p = call ptr @mk()
  %v = load i32, ptr %p, !tbaa !5
  ret i32 %v
}

define i32 @tgt() {
  %p = call ptr @mk()
  %v = load i32, ptr %p, !tbaa !5
  store i32 2, ptr %p
  ret i32 %v
}
