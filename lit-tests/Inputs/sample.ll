; Shared by the tests of the plugin and the command: one function to improve, and one to leave.

target triple = "x86_64-unknown-linux-gnu"

declare void @declared()

define i32 @improvable(i32 %x, i32 %y) {
  %both = and i32 %x, %y
  %either = or i32 %x, %y
  %sum = add i32 %both, %either
  ret i32 %sum
}

define i32 @minimal(i32 %x) {
  ret i32 %x
}
