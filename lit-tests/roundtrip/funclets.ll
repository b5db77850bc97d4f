; Windows exception pads keep their nesting, their tokens and the phi above a catchswitch.
; RUN: %verbatim %s --roundtrip-only

target triple = "x86_64-pc-windows-msvc"

declare void @may_throw(i32)
declare i32 @__CxxFrameHandler3(...)

define i32 @handle(i32 %x) personality ptr @__CxxFrameHandler3 {
entry:
  invoke void @may_throw(i32 %x) to label %next unwind label %dispatch
next:
  invoke void @may_throw(i32 2) to label %exit unwind label %dispatch
dispatch:
  %stage = phi i32 [ 1, %entry ], [ 2, %next ]
  %switch = catchswitch within none [label %handler] unwind label %cleanup
handler:
  %catch = catchpad within %switch [ptr null, i32 64, ptr null]
  %code = mul i32 %stage, 10
  call void @may_throw(i32 %code) [ "funclet"(token %catch) ]
  catchret from %catch to label %exit
cleanup:
  %pad = cleanuppad within none []
  call void @may_throw(i32 %stage) [ "funclet"(token %pad) ]
  cleanupret from %pad unwind to caller
exit:
  %result = phi i32 [ 0, %next ], [ %code, %handler ]
  ret i32 %result
}
