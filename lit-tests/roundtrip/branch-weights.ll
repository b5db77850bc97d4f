; Branches, switches and selects keep their weights, in the same order.
; RUN: %verbatim %s

declare void @effect(i32)

define void @weighted(i1 %c, i1 %d, i32 %x) {
entry:
  br i1 %c, label %rare, label %exit, !prof !0
rare:
  switch i32 %x, label %exit [ i32 4, label %four
                               i32 1, label %one ], !prof !1
four:
  %chosen = select i1 %d, i32 7, i32 9, !prof !2
  call void @effect(i32 %chosen)
  br label %exit
one:
  call void @effect(i32 1)
  br label %exit
exit:
  ret void
}

!0 = !{!"branch_weights", i32 1, i32 2000}
!1 = !{!"branch_weights", i32 10, i32 20, i32 30}
!2 = !{!"branch_weights", i32 3, i32 5}
