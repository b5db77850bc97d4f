; A `speculatable` function has no effect, whatever memory it may use.
; RUN: %pegopt validate %s > %t.out || test $? = 3
; RUN: FileCheck %s --implicit-check-not="internal error" < %t.out
; CHECK: {{: (unknown: |proved)}}

declare i32 @s(i32) speculatable

define void @src(i32 noundef %x) {
  call i32 @s(i32 %x)
  ret void
}

define void @tgt(i32 noundef %x) {
  ret void
}
