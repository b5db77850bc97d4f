; A load from a dead object is poison, whatever a live one at its address holds.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare ptr @id(ptr)

define i32 @src() {
e:
  %a = alloca i32
  %b = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  %q = call noundef ptr @id(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  store i32 5, ptr %b
  %qi = ptrtoint ptr %q to i64
  %bi = ptrtoint ptr %b to i64
  %d = sub i64 %bi, %qi
  %r = getelementptr i8, ptr %q, i64 %d
  %t = icmp eq i64 %d, 0
  br i1 %t, label %y, label %z
y:
  %v = load i32, ptr %r
  ret i32 5
z:
  ret i32 5
}
define i32 @tgt() {
e:
  %a = alloca i32
  %b = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  %q = call noundef ptr @id(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @llvm.lifetime.start.p0(ptr %b)
  store i32 5, ptr %b
  %qi = ptrtoint ptr %q to i64
  %bi = ptrtoint ptr %b to i64
  %d = sub i64 %bi, %qi
  %r = getelementptr i8, ptr %q, i64 %d
  %t = icmp eq i64 %d, 0
  br i1 %t, label %y, label %z
y:
  %v = load i32, ptr %r
  ret i32 %v
z:
  ret i32 5
}
