; Shared by the tests of effort. Each round of axioms exposes only the next cancellation.

define i32 @deep(i32 noundef %x, i32 noundef %a, i32 noundef %b, i32 noundef %c, i32 noundef %d) {
  %xa = add i32 %x, %a
  %xab = xor i32 %xa, %b
  %xabc = add i32 %xab, %c
  %xabcd = xor i32 %xabc, %d
  %less.d = xor i32 %xabcd, %d
  %less.c = sub i32 %less.d, %c
  %less.b = xor i32 %less.c, %b
  %less.a = sub i32 %less.b, %a
  ret i32 %less.a
}
