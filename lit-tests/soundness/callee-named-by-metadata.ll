; A local function that has lost its last call stays if metadata refers to it.
; RUN: %optimize %s | FileCheck %s --implicit-check-not=@plain --implicit-check-not="call i32"

target triple = "x86_64-unknown-linux-gnu"

@data = global i32 1, section "x", !associated !0

; CHECK: define internal i32 @associated(
define internal i32 @associated(i32 %x) {
  %y = add i32 %x, 1
  ret i32 %y
}

define internal i32 @plain(i32 %x) {
  %y = add i32 %x, 2
  ret i32 %y
}

define i32 @f(i32 %x) {
  %y = call i32 @associated(i32 %x)
  %z = call i32 @plain(i32 %y)
  ret i32 %z
}

; CHECK: !{ptr @associated}
!0 = !{ptr @associated}
