; LLVM's folder may refine poison and undef away, so it does not give a constant's meaning where they can arise.
; RUN: %verdicts %s

@g = global [8 x i8] zeroinitializer

define i16 @lanes() {
  ret i16 256
}

define i16 @lanes.unproved() {
  ret i16 bitcast (<2 x i8> <i8 poison, i8 1> to i16)
}

define i16 @partly_undef() {
  ret i16 bitcast (<2 x i8> <i8 undef, i8 1> to i16)
}

define i16 @partly_undef.unrefuted() {
  ret i16 257
}

define i64 @offset() {
  ret i64 8
}

define i64 @offset.proved() {
  ret i64 ptrtoint (ptr getelementptr (i8, ptr null, i64 8) to i64)
}

define i64 @offset.unproved() {
  ret i64 ptrtoint (ptr getelementptr inbounds (i8, ptr null, i64 8) to i64)
}

define i64 @distance() {
  ret i64 -4
}

define i64 @distance.unproved() {
  ret i64 sub nuw (i64 ptrtoint (ptr @g to i64), i64 ptrtoint (ptr getelementptr (i8, ptr @g, i64 4) to i64))
}
