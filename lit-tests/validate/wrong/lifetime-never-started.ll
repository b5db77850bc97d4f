; On one path the target's object is never alive, so it may lie on the other.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

define void @src(i1 noundef %k) {
  %a = alloca i32
  %b = alloca i32
  store ptr %a, ptr @P
  store ptr %b, ptr @Q
  ret void
}
define void @tgt(i1 noundef %k) {
  %a = alloca i32
  %b = alloca i32
  br i1 %k, label %y, label %n
y:
  call void @llvm.lifetime.start.p0(ptr %a)
  br label %n
n:
  store ptr %a, ptr @P
  store ptr %b, ptr @Q
  ret void
}

@P = global ptr null
@Q = global ptr null
