; Between a release and an acquire, another thread may read and write plain memory.
; RUN: %optimize %s | FileCheck %s

@data = global i32 0
@flag = global i32 0

; CHECK-LABEL: @hand_over(
; CHECK-NEXT:    store i32 1, ptr @data
; CHECK-NEXT:    store atomic i32 1, ptr @flag release
; CHECK-NEXT:    load atomic i32, ptr @flag acquire
; CHECK-NEXT:    %[[R:.+]] = load i32, ptr @data
; CHECK-NEXT:    store i32 2, ptr @data
; CHECK-NEXT:    ret i32 %[[R]]
define i32 @hand_over() {
  store i32 1, ptr @data
  store atomic i32 1, ptr @flag release, align 4
  %turn = load atomic i32, ptr @flag acquire, align 4
  %result = load i32, ptr @data
  store i32 2, ptr @data
  ret i32 %result
}
