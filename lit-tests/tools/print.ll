; Linked into the modules that run-alike runs.

@format = private constant [6 x i8] c"%lld\0A\00"

declare i32 @printf(ptr, ...)

define void @print(i64 %number) {
  call i32 (ptr, ...) @printf(ptr @format, i64 %number)
  ret void
}
