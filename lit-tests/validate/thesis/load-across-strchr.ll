; The second example of section 12.1: a load is reused across strchr, which only reads memory.
; RUN: %pegopt validate %s | FileCheck %s
; RUN: sed s/strchr/stranger/ %s | not %pegopt validate - | FileCheck %s --check-prefix=STRANGER

; CHECK:    src: proved
; STRANGER: src: {{unknown|refuted}}

declare ptr @strchr(ptr, i32)

define ptr @src(ptr %p, ptr %s, ptr %r) {
  %first = load i32, ptr %p
  %found = call ptr @strchr(ptr %s, i32 %first)
  %second = load i32, ptr %p
  store i32 %second, ptr %r
  ret ptr %found
}

define ptr @tgt(ptr %p, ptr %s, ptr %r) {
  %first = load i32, ptr %p
  %found = call ptr @strchr(ptr %s, i32 %first)
  store i32 %first, ptr %r
  ret ptr %found
}
