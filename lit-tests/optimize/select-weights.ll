; A select that an operator moves through keeps its weights and its !unpredictable.
; RUN: %optimize -pegopt-data-branches %s | FileCheck %s

; CHECK: select i1 %c, i32 10, i32 15, !prof ![[WEIGHTS:[0-9]+]], !unpredictable
; CHECK: ![[WEIGHTS]] = !{!"branch_weights", i32 1, i32 2000}
define i32 @scaled(i1 %c) {
  %chosen = select i1 %c, i32 2, i32 3, !prof !0, !unpredictable !1
  %result = mul i32 %chosen, 5
  ret i32 %result
}

!0 = !{!"branch_weights", i32 1, i32 2000}
!1 = !{}
