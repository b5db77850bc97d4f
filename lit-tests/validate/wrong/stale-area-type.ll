; The type of a store that may never run says nothing of the other stores to its place.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@H = global i32 0

define float @src(ptr %p,ptr %q,i1 noundef %c,i64 %n) {
e:
  br label %l
l:
  %k = phi i64 [0,%e],[%k1,%j]
  %v = load float,ptr %q,!tbaa !6
  br i1 %c,label %f,label %t
t:
  store i32 1,ptr %p,!tbaa !3
  br label %j
f:
  store float 7.0,ptr %p,!tbaa !6
  br label %j
j:
  %k1 = add i64 %k,1
  %d = icmp ult i64 %k1,%n
  br i1 %d,label %l,label %x
x:
  store i32 0,ptr %p
  ret float %v
}

define float @tgt(ptr %p,ptr %q,i1 noundef %c,i64 %n) {
e:
  br label %l
l:
  %k = phi i64 [0,%e],[%k1,%j]
  %v = load float,ptr %q,!tbaa !6
  br i1 %c,label %f,label %t
t:
  br label %j
f:
  br label %j
j:
  %k1 = add i64 %k,1
  %d = icmp ult i64 %k1,%n
  br i1 %d,label %l,label %x
x:
  store i32 0,ptr %p
  ret float %v
}
!0 = !{!"r"}
!1 = !{!"char",!0,i64 0}
!2 = !{!"int",!1,i64 0}
!3 = !{!2,!2,i64 0}
!5 = !{!"float",!1,i64 0}
!6 = !{!5,!5,i64 0}
