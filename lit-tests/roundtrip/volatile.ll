; Volatile accesses keep their number and order.
; RUN: %verbatim %s

define i32 @poll(ptr %port) {
  %unused = load volatile i32, ptr %port
  store volatile i32 1, ptr %port
  store volatile i32 1, ptr %port
  %status = load volatile i32, ptr %port
  ret i32 %status
}
