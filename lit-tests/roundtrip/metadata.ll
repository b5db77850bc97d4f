; Metadata on the function and on its instructions survives, kinds that LLVM does not know included.
; RUN: %verbatim %s

define i32 @annotated(ptr %p, ptr %q) !prof !0 {
  %value = load i32, ptr %p, !tbaa !1, !range !4, !noundef !5, !alias.scope !6
  %raised = add i32 %value, 1, !custom !9
  store i32 %raised, ptr %q, !nontemporal !10, !noalias !6
  ret i32 %value, !custom !9
}

!0 = !{!"function_entry_count", i64 12}
!1 = !{!2, !2, i64 0}
!2 = !{!"int", !3, i64 0}
!3 = !{!"root"}
!4 = !{i32 0, i32 100}
!5 = !{}
!6 = !{!7}
!7 = distinct !{!7, !8}
!8 = distinct !{!8}
!9 = !{!"note"}
!10 = !{i32 1}
