; `asm goto` keeps its targets, and its output reaches both.
; RUN: %verbatim %s

target triple = "x86_64-unknown-linux-gnu"

define i32 @jump(i32 %x) {
entry:
  %out = callbr i32 asm "testl $0, $0; jne ${2:l}", "=r,0,!i"(i32 %x) to label %fell [label %jumped]
fell:
  ret i32 %out
jumped:
  %raised = add i32 %out, 1
  ret i32 %raised
}
