; Each va_arg instruction advances the list, even if its result is unused.
; RUN: %verbatim %s

define i32 @second(ptr %list) {
  %skipped = va_arg ptr %list, i32
  %wanted = va_arg ptr %list, i32
  ret i32 %wanted
}
