; Naked functions and coroutines that are not split are skipped, with a reason and no warning.
; RUN: %opt -passes=pegopt -pegopt-stats=/dev/stdout -disable-output %s 2>&1 | FileCheck %s --implicit-check-not=warning

; CHECK: "function":"bare","outcome":"skipped","reason":"the function is naked"
define void @bare() naked {
  unreachable
}

; CHECK: "function":"coroutine","outcome":"skipped","reason":"the function is a coroutine
define void @coroutine() presplitcoroutine {
  ret void
}
