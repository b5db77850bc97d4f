; A branch that cannot be taken goes, with its effects and its phi.
; RUN: %optimize %s | FileCheck %s

declare i32 @effect()

; CHECK-LABEL: @never(
; CHECK-NEXT:  entry:
; CHECK-NEXT:    ret i32 %x
; CHECK-NEXT:  }
define i32 @never(i32 %x) {
entry:
  %low = and i32 %x, 15
  %large = icmp ugt i32 %low, 15
  br i1 %large, label %then, label %join
then:
  %other = call i32 @effect()
  br label %join
join:
  %result = phi i32 [ %x, %entry ], [ %other, %then ]
  ret i32 %result
}
