; To load a stored pointer as an integer is to look at the address of an object, which is dead in the target.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = global i64 0

define i1 @src() {
  %a = alloca i8
  %b = alloca i8
  store ptr %a, ptr @g
  %i = load i64, ptr @g
  %j = ptrtoint ptr %b to i64
  %c = icmp eq i64 %i, %j
  ret i1 %c
}

define i1 @tgt() {
  %a = alloca i8
  %b = alloca i8
  store ptr %a, ptr @g
  %i = load i64, ptr @g
  %j = ptrtoint ptr %b to i64
  %c = icmp eq i64 %i, %j
  ret i1 %c
u:
  call void @llvm.lifetime.start.p0(ptr %a)
  unreachable
}
