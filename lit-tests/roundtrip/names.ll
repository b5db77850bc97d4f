; Values and blocks keep their names with no suffix added, and unnamed ones stay unnamed.
; RUN: %verbatim %s

define i32 @"a function"(i32 %"an argument", i1 %0) {
"the entry":
  %x = add i32 %"an argument", 1
  %x1 = mul i32 %x, %x
  br i1 %0, label %1, label %"\C3\A9"
1:
  %2 = xor i32 %x1, 5
  ret i32 %2
"\C3\A9":
  ret i32 %x
}
