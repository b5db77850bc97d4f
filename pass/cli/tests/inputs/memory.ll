define i32 @memory(ptr %p, i32 noundef %x) {
  %q = getelementptr i8, ptr %p, i64 4
  store i32 %x, ptr %p
  store i32 9, ptr %q
  %again = load i32, ptr %p
  %sum = add i32 %again, %x
  ret i32 %sum
}
