; Attributes of the function, its parameters and its calls survive, as do flags and alignments.
; RUN: %verbatim %s

declare fastcc i32 @callee(ptr, i8)

define internal noundef i32 @caller(ptr noalias nonnull %p, i8 signext %x) nounwind "frame-pointer"="all" section ".hot" align 32 {
  %raised = add nuw nsw i8 %x, 1
  %halved = lshr exact i8 %raised, 1
  %tagged = or disjoint i8 %halved, -128
  %index = zext nneg i8 %halved to i64
  %slot = getelementptr inbounds nuw i32, ptr %p, i64 %index
  store i32 0, ptr %slot, align 16
  %result = tail call fastcc range(i32 0, 9) i32 @callee(ptr dereferenceable(4) %slot, i8 zeroext %tagged) cold
  ret i32 %result
}
