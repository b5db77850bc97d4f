; Vector arithmetic, selects, shuffles and reductions.
; RUN: %verbatim %s
; RUN: %run-alike %s

define i64 @lanes(i64 %x) {
  %one = insertelement <4 x i64> poison, i64 %x, i32 0
  %all = shufflevector <4 x i64> %one, <4 x i64> poison, <4 x i32> zeroinitializer
  %scaled = mul nsw <4 x i64> %all, <i64 1, i64 -2, i64 3, i64 -4>
  %positive = icmp sgt <4 x i64> %scaled, zeroinitializer
  %kept = select <4 x i1> %positive, <4 x i64> %scaled, <4 x i64> splat (i64 100)
  %sum = call i64 @llvm.vector.reduce.add.v4i64(<4 x i64> %kept)
  ret i64 %sum
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @lanes(i64 5)
  call void @print(i64 %r0)
  %r1 = call i64 @lanes(i64 -5)
  call void @print(i64 %r1)
  ret i32 0
}
