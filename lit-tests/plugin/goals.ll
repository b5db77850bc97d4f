; The goal follows optsize and minsize unless a flag sets it, and a parameter overrides the flag.
; RUN: rm -f %t
; DEFINE: %{run} = %opt -pegopt-stats=%t -disable-output %s
; RUN: %{run} -passes=pegopt
; RUN: %{run} -passes='pegopt<size>'
; RUN: %{run} -passes=pegopt -pegopt-size
; RUN: %{run} -passes='pegopt<speed>' -pegopt-size
; RUN: %{run} -passes=pegopt -pegopt-speed
; RUN: FileCheck %s --input-file %t

; The functions are alike, and only for speed does a loop cost more for running often.
; CHECK:         "function":"plain",{{.*}}"cost_before":[[#SPEED:]],
; CHECK-NOT:     "cost_before":[[#SPEED]],
; CHECK:         "function":"small",{{.*}}"cost_before":[[#SIZE:]],
; CHECK-COUNT-7: "cost_before":[[#SIZE]],
; CHECK-COUNT-6: "cost_before":[[#SPEED]],

declare i1 @more()

define void @plain() {
  br label %loop
loop:
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

define void @small() optsize {
  br label %loop
loop:
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}

define void @smallest() minsize {
  br label %loop
loop:
  %again = call i1 @more()
  br i1 %again, label %loop, label %exit
exit:
  ret void
}
