; The loop also writes a private object, and the next iteration's divisor is not this one's.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define i32 @src(ptr noundef %p, i32 noundef %n) {
e:
  %t = alloca i32
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  store i32 %i, ptr %t
  %v = load i32, ptr %p, !noundef !7
  %z = icmp eq i32 %v, 0
  %nz = icmp ne i32 %i, 0
  %bad = and i1 %z, %nz
  %ok = xor i1 %bad, true
  call void @llvm.assume(i1 %ok)
  store i32 1, ptr %p
  %j = add nuw i32 %i, 1
  %k = icmp ult i32 %j, %n
  br i1 %k, label %l, label %x
x:
  ret i32 0
}
define i32 @tgt(ptr noundef %p, i32 noundef %n) {
e:
  %t = alloca i32
  br label %l
l:
  %i = phi i32 [0,%e],[%j,%l]
  store i32 %i, ptr %t
  %v = load i32, ptr %p, !noundef !7
  %z = icmp eq i32 %v, 0
  %nz = icmp ne i32 %i, 0
  %bad = and i1 %z, %nz
  %ok = xor i1 %bad, true
  call void @llvm.assume(i1 %ok)
  store i32 1, ptr %p
  %j = add nuw i32 %i, 1
  %k = icmp ult i32 %j, %n
  %zz = and i1 %z, %k
  %d = select i1 %zz, i32 0, i32 1
  %q = udiv i32 1, %d
  br i1 %k, label %l, label %x
x:
  ret i32 0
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
