; The first example of section 12.1: a load takes the stored value, which leaves that store dead.
; RUN: %pegopt validate %s | FileCheck %s

; CHECK: src: proved

define i32 @src(ptr %p, i32 %t) {
  store i32 %t, ptr %p
  %loaded = load i32, ptr %p
  %bit = and i32 %t, 4
  %new = or i32 %loaded, %bit
  store i32 %new, ptr %p
  ret i32 0
}

define i32 @tgt(ptr %p, i32 %t) {
  %bit = and i32 %t, 4
  %new = or i32 %t, %bit
  store i32 %new, ptr %p
  ret i32 0
}
