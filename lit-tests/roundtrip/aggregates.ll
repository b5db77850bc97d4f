; Structures and arrays as values, in memory and in addresses.
; RUN: %verbatim %s
; RUN: %run-alike %s

%record = type { i8, [2 x i64], {} }

define i64 @fields(i64 %x, i64 %index) {
  %slot = alloca %record
  %built = insertvalue %record { i8 1, [2 x i64] [i64 20, i64 30], {} zeroinitializer }, i64 %x, 1, 1
  store %record %built, ptr %slot
  %element = getelementptr inbounds %record, ptr %slot, i64 0, i32 1, i64 %index
  store i64 5, ptr %element
  %whole = load %record, ptr %slot
  %last = extractvalue %record %whole, 1, 1
  ret i64 %last
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @fields(i64 77, i64 0)
  call void @print(i64 %r0)
  %r1 = call i64 @fields(i64 77, i64 1)
  call void @print(i64 %r1)
  ret i32 0
}
