; A call is undefined in a funclet that it does not name.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

target triple = "x86_64-unknown-linux-gnu"
declare i32 @__CxxFrameHandler3(...)
declare void @g()
declare void @u(i32)
declare i32 @p(i32) nounwind willreturn memory(none)

define void @src(i32 noundef %x) personality ptr @__CxxFrameHandler3 {
  %v = call i32 @p(i32 %x)
  invoke void @g() to label %ok unwind label %e
ok:
  ret void
e:
  %t = cleanuppad within none []
  call void @u(i32 %v) [ "funclet"(token %t) ]
  cleanupret from %t unwind to caller
}

define void @tgt(i32 noundef %x) personality ptr @__CxxFrameHandler3 {
  invoke void @g() to label %ok unwind label %e
ok:
  ret void
e:
  %t = cleanuppad within none []
  %v = call i32 @p(i32 %x)
  call void @u(i32 %v) [ "funclet"(token %t) ]
  cleanupret from %t unwind to caller
}
