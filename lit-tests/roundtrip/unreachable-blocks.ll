; Blocks that nothing reaches go, with their phi entries and their self-referring instructions.
; RUN: %roundtrip %s | FileCheck %s --implicit-check-not=orphan
; RUN: %run-alike %s

; CHECK-LABEL: define i64 @live(
; CHECK:         phi i64 [ 1, %entry ], [ 2, %noisy ]{{$}}
define i64 @live(i1 %c) {
entry:
  br i1 %c, label %join, label %noisy
noisy:
  call void @print(i64 9)
  br label %join
orphan:
  %orphan.value = add i64 %orphan.value, 1
  br i1 %c, label %orphan, label %join
join:
  %result = phi i64 [ 1, %entry ], [ 2, %noisy ], [ %orphan.value, %orphan ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @live(i1 true)
  call void @print(i64 %r0)
  %r1 = call i64 @live(i1 false)
  call void @print(i64 %r1)
  ret i32 0
}
