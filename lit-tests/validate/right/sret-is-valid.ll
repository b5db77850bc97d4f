; An `sret` argument is a valid pointer, so it is not null.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare void @u(ptr sret(i32))

define void @src(ptr %p) {
  call void @u(ptr sret(i32) %p)
  ret void
}

define void @tgt(ptr %p) {
  call void @u(ptr sret(i32) nonnull %p)
  ret void
}
