; Two invokes share a landing pad, whose phi tells them apart before it resumes.
; RUN: %verbatim %s

declare i32 @may_throw(i32)
declare void @clean_up(i32)
declare i32 @__gxx_personality_v0(...)

define i32 @twice(i32 %x) personality ptr @__gxx_personality_v0 {
entry:
  %first = invoke i32 @may_throw(i32 %x) to label %next unwind label %pad
next:
  %second = invoke i32 @may_throw(i32 %first) to label %exit unwind label %pad
exit:
  %sum = add i32 %first, %second
  ret i32 %sum
pad:
  %progress = phi i32 [ 0, %entry ], [ %first, %next ]
  %exception = landingpad { ptr, i32 } cleanup
  call void @clean_up(i32 %progress)
  resume { ptr, i32 } %exception
}
