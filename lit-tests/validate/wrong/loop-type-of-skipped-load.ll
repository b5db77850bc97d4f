; The type of a load that does not happen does not keep it apart from the store.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr noundef %p, ptr noundef %q, ptr noundef %r, i1 noundef %c, i32 noundef %n) {
e:
  %u = load i32, ptr %p, !noundef !7
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%z]
  %v = load i32, ptr %p, !noundef !7
  store i32 7, ptr %q, !tbaa !5
  br i1 %c, label %y, label %z
y:
  %o = load i32, ptr %p, !tbaa !4, !noundef !7
  %o1 = add i32 %o, 1
  store i32 %o1, ptr %p, !tbaa !4
  br label %z
z:
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 %v
}
define i32 @tgt(ptr noundef %p, ptr noundef %q, ptr noundef %r, i1 noundef %c, i32 noundef %n) {
e:
  %u = load i32, ptr %p, !noundef !7
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%z]
  %m = phi i32 [%u,%e],[%m2,%z]
  %v = load i32, ptr %p, !noundef !7
  store i32 7, ptr %q, !tbaa !5
  br i1 %c, label %y, label %z
y:
  %o = load i32, ptr %p, !tbaa !4, !noundef !7
  %o1 = add i32 %o, 1
  store i32 %o1, ptr %p, !tbaa !4
  br label %z
z:
  %m2 = phi i32 [%o1,%y],[%m,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 %m
}
!0=!{!"root"}
!1=!{!"char",!0,i64 0}
!2=!{!"int",!1,i64 0}
!3=!{!"float",!1,i64 0}
!4=!{!2,!2,i64 0}
!5=!{!3,!3,i64 0}
!7=!{}
!8=distinct !{!8}
!9=distinct !{!9,!8}
!10=!{!9}
!11=!{i64 4}
!12=distinct !{!12,!8}
!13=!{!12}
