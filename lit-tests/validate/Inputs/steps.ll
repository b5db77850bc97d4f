; sroa and instcombine each change @doubled, and neither changes @minimal.

define i32 @doubled(i32 %x) {
  %slot = alloca i32
  store i32 %x, ptr %slot
  %loaded = load i32, ptr %slot
  %r = mul i32 %loaded, 2
  ret i32 %r
}

define i32 @minimal(i32 %x) {
  ret i32 %x
}
