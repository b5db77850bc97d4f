; Intrinsics, modelled or not, keep their immediate arguments and their order.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @mix(i64 %x) {
  %buffer = alloca i64
  call void @llvm.lifetime.start.p0(ptr %buffer)
  %nonzero = icmp ne i64 %x, 0
  call void @llvm.assume(i1 %nonzero)
  %zeros = call i64 @llvm.ctlz.i64(i64 %x, i1 true)
  %size = call i64 @llvm.abs.i64(i64 %x, i1 false)
  %rotated = call i64 @llvm.fshl.i64(i64 %size, i64 %size, i64 %zeros)
  %pair = call { i64, i1 } @llvm.uadd.with.overflow.i64(i64 %rotated, i64 %x)
  %sum = extractvalue { i64, i1 } %pair, 0
  store i64 %sum, ptr %buffer
  call void @llvm.memset.p0.i64(ptr %buffer, i8 1, i64 2, i1 false)
  %result = load i64, ptr %buffer
  call void @llvm.lifetime.end.p0(ptr %buffer)
  ret i64 %result
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @mix(i64 1)
  call void @print(i64 %r0)
  %r1 = call i64 @mix(i64 -300)
  call void @print(i64 %r1)
  %r2 = call i64 @mix(i64 123456789)
  call void @print(i64 %r2)
  ret i32 0
}
