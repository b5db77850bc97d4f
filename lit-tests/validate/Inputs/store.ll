; false.axioms forwards this store to the load.

define i32 @mark(ptr %p, ptr %q) {
  store i32 123456789, ptr %p
  %r = load i32, ptr %q
  ret i32 %r
}
