; The common intrinsics have their meanings, edge cases included.
; RUN: %verdicts %s

define i8 @absolute(i8 noundef %x) {
  %negative = icmp slt i8 %x, 0
  %n = sub i8 0, %x
  %r = select i1 %negative, i8 %n, i8 %x
  ret i8 %r
}

define i8 @absolute.proved(i8 noundef %x) {
  %r = call i8 @llvm.abs.i8(i8 %x, i1 false)
  ret i8 %r
}

define i8 @absolute.refuted(i8 noundef %x) {
  %r = call i8 @llvm.abs.i8(i8 %x, i1 true)
  ret i8 %r
}

define i8 @leading_zeros(i8 noundef %x) {
  %zero = icmp eq i8 %x, 0
  %n = call i8 @llvm.ctlz.i8(i8 %x, i1 true)
  %r = select i1 %zero, i8 8, i8 %n
  ret i8 %r
}

define i8 @leading_zeros.proved(i8 noundef %x) {
  %r = call i8 @llvm.ctlz.i8(i8 %x, i1 false)
  ret i8 %r
}

define i8 @leading_zeros.refuted(i8 noundef %x) {
  %r = call i8 @llvm.ctlz.i8(i8 %x, i1 true)
  ret i8 %r
}

define i8 @rotated(i8 noundef %x) {
  %high = shl i8 %x, 3
  %low = lshr i8 %x, 5
  %r = or i8 %high, %low
  ret i8 %r
}

define i8 @rotated.proved(i8 noundef %x) {
  %r = call i8 @llvm.fshl.i8(i8 %x, i8 %x, i8 3)
  ret i8 %r
}

define i8 @rotated.refuted(i8 noundef %x) {
  %r = call i8 @llvm.fshr.i8(i8 %x, i8 %x, i8 3)
  ret i8 %r
}

define i8 @saturated(i8 noundef %x, i8 noundef %y) {
  %pair = call { i8, i1 } @llvm.uadd.with.overflow.i8(i8 %x, i8 %y)
  %s = extractvalue { i8, i1 } %pair, 0
  %over = extractvalue { i8, i1 } %pair, 1
  %r = select i1 %over, i8 -1, i8 %s
  ret i8 %r
}

define i8 @saturated.proved(i8 noundef %x, i8 noundef %y) {
  %r = call i8 @llvm.uadd.sat.i8(i8 %x, i8 %y)
  ret i8 %r
}

define i8 @saturated.refuted(i8 noundef %x, i8 noundef %y) {
  %r = call i8 @llvm.sadd.sat.i8(i8 %x, i8 %y)
  ret i8 %r
}

define i8 @assumed(i8 noundef %x) {
  %small = icmp ult i8 %x, 16
  call void @llvm.assume(i1 %small)
  %r = and i8 %x, 15
  ret i8 %r
}

define i8 @assumed.proved(i8 noundef %x) {
  ret i8 %x
}

define i8 @assumed.refuted(i8 noundef %x) {
  %r = and i8 %x, 7
  ret i8 %r
}
