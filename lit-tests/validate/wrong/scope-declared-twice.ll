; A second declaration starts an alias scope anew.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

!0 = distinct !{!0}
!1 = distinct !{!1,!0}
!2 = !{!1}

define i32 @src(ptr %p, ptr %q, i1 %c) {
  br i1 %c, label %t, label %e
t:
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  store i32 1, ptr %p, !alias.scope !2
  br label %e
e:
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  br i1 %c, label %y, label %z
y:
  store i32 2, ptr %p
  %v = load i32, ptr %q, !noalias !2
  ret i32 %v
z:
  ret i32 0
}

define i32 @tgt(ptr %p, ptr %q, i1 %c) {
  br i1 %c, label %t, label %e
t:
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  store i32 1, ptr %p, !alias.scope !2
  br label %e
e:
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  br i1 %c, label %y, label %z
y:
  store i32 2, ptr %p, !alias.scope !2
  %v = load i32, ptr %q, !noalias !2
  ret i32 %v
z:
  ret i32 0
}
