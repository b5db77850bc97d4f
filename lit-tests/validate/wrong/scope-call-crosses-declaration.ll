; The call moves into the next instance of its scope.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare i8 @f(ptr) memory(argmem: read) nounwind willreturn
declare void @llvm.experimental.noalias.scope.decl(metadata)
!0 = distinct !{!0}
!1 = distinct !{!1, !0}
!2 = !{!1}
define i8 @src(ptr noundef %p, ptr noundef %q) {
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  %r = call i8 @f(ptr %p), !noalias !2
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  store i8 1, ptr %q, !alias.scope !2
  ret i8 %r
}
define i8 @tgt(ptr noundef %p, ptr noundef %q) {
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  call void @llvm.experimental.noalias.scope.decl(metadata !2)
  %r = call i8 @f(ptr %p), !noalias !2
  store i8 1, ptr %q, !alias.scope !2
  ret i8 %r
}
