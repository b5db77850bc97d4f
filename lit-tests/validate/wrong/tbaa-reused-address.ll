; The tag of a store to a freed object goes to a new object at its address.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr %p) {
  store i32 1, ptr %p, !tbaa !5
  call void @free(ptr %p)
  %m = call ptr @malloc(i64 4)
  %c = icmp eq ptr %m, %p
  br i1 %c, label %y, label %n
y:
  store i32 2, ptr %m
  %x = call i32 @rd(ptr %m)
  ret i32 %x
n:
  ret i32 0
}
define i32 @tgt(ptr %p) {
  store i32 1, ptr %p, !tbaa !5
  call void @free(ptr %p)
  %m = call ptr @malloc(i64 4)
  %c = icmp eq ptr %m, %p
  br i1 %c, label %y, label %n
y:
  store i32 2, ptr %m, !tbaa !5
  %x = call i32 @rd(ptr %m)
  ret i32 %x
n:
  ret i32 0
}
!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"float", !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!3, !3, i64 0}
define i32 @rd(ptr %p) {
  %x = load i32, ptr %p, !tbaa !4
  ret i32 %x
}
declare noalias ptr @malloc(i64)
declare void @free(ptr)
