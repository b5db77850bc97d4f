; A load stays below the test of its address, even where a select would be smaller.
; RUN: %optimize -pegopt-size -pegopt-effort=max %s | FileCheck %s --implicit-check-not='= load'
; RUN: %run-alike %s

@cell = global i64 42

; CHECK-LABEL: @or_default(
; CHECK:         br i1
; CHECK:       {{^}}read:
; CHECK-NEXT:    = load i64, ptr %p
define i64 @or_default(ptr %p) {
entry:
  %null = icmp eq ptr %p, null
  br i1 %null, label %join, label %read
read:
  %value = load i64, ptr %p
  br label %join
join:
  %result = phi i64 [ 7, %entry ], [ %value, %read ]
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @or_default(ptr null)
  call void @print(i64 %r0)
  %r1 = call i64 @or_default(ptr @cell)
  call void @print(i64 %r1)
  ret i32 0
}
