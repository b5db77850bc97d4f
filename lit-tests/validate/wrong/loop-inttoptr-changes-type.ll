; An object of another type comes to lie at the address that a loop's pointer was made from.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare void @any()

define void @src(i64 noundef %a, i64 noundef %b, i32 noundef %n) {
e:
  %pa = inttoptr i64 %a to ptr
  %pb = inttoptr i64 %b to ptr
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %p = phi ptr [%pa,%e],[%pb,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  store i32 0, ptr %p, !tbaa !4
  call void @any()
  store i32 1, ptr %p
  ret void
}
define void @tgt(i64 noundef %a, i64 noundef %b, i32 noundef %n) {
e:
  %pa = inttoptr i64 %a to ptr
  %pb = inttoptr i64 %b to ptr
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  %p = phi ptr [%pa,%e],[%pb,%l]
  %j = add i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  store i32 0, ptr %p, !tbaa !4
  call void @any()
  store i32 1, ptr %p, !tbaa !4
  ret void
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
