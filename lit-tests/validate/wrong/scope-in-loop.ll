; A scope starts anew in each iteration, so the source's first one does not excuse the target's later reads.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(ptr %p, ptr %q, i64 noundef %n) {
  br label %l
l:
  %i = phi i64 [ 0, %0 ], [ %j, %l ]
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  %a = getelementptr i32, ptr %p, i64 %i
  %b = getelementptr i32, ptr %q, i64 %i
  store i32 1, ptr %a, !alias.scope !2
  store i32 2, ptr %b, !noalias !2
  %j = add i64 %i, 1
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %e
e:
  ret void
}
define void @tgt(ptr %p, ptr %q, i64 noundef %n) {
  br label %l
l:
  %i = phi i64 [ 0, %0 ], [ %j, %l ]
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  %a = getelementptr i32, ptr %p, i64 %i
  %b = getelementptr i32, ptr %q, i64 %i
  store i32 1, ptr %a, !alias.scope !2
  store i32 2, ptr %b, !noalias !2
  %z = load i32, ptr %p, !alias.scope !2
  %j = add i64 %i, 1
  %c = icmp ult i64 %j, %n
  br i1 %c, label %l, label %e
e:
  ret void
}
!0 = distinct !{!0}
!1 = distinct !{!1, !0}
!2 = !{!1}
