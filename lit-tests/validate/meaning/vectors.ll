; Each lane of a fixed vector has its own bits and its own poison.
; RUN: %verdicts %s

define i8 @lane_of_sum(<2 x i8> %a, <2 x i8> %b) {
  %s = add <2 x i8> %a, %b
  %r = extractelement <2 x i8> %s, i32 1
  ret i8 %r
}

define i8 @lane_of_sum.proved(<2 x i8> %a, <2 x i8> %b) {
  %x = extractelement <2 x i8> %a, i32 1
  %y = extractelement <2 x i8> %b, i32 1
  %r = add i8 %x, %y
  ret i8 %r
}

define i8 @lane_of_sum.refuted(<2 x i8> %a, <2 x i8> %b) {
  %x = extractelement <2 x i8> %a, i32 1
  %y = extractelement <2 x i8> %b, i32 0
  %r = add i8 %x, %y
  ret i8 %r
}

define <2 x i8> @shuffled(<2 x i8> %a) {
  %r = shufflevector <2 x i8> %a, <2 x i8> poison, <2 x i32> <i32 0, i32 poison>
  ret <2 x i8> %r
}

define <2 x i8> @shuffled.proved(<2 x i8> %a) {
  ret <2 x i8> %a
}

define <2 x i8> @shuffled.refuted(<2 x i8> %a) {
  %r = shufflevector <2 x i8> %a, <2 x i8> poison, <2 x i32> <i32 poison, i32 1>
  ret <2 x i8> %r
}

; The cast to an integer is poison if either lane is.
define i8 @low_byte(<2 x i8> %a) {
  %r = extractelement <2 x i8> %a, i32 0
  ret i8 %r
}

define i8 @low_byte.refuted(<2 x i8> %a) {
  %w = bitcast <2 x i8> %a to i16
  %r = trunc i16 %w to i8
  ret i8 %r
}

define void @stored(ptr %p) {
  %next = getelementptr i8, ptr %p, i64 1
  store i8 1, ptr %p
  store i8 2, ptr %next
  ret void
}

define void @stored.proved(ptr %p) {
  store <2 x i8> <i8 1, i8 2>, ptr %p, align 1
  ret void
}

define void @stored.refuted(ptr %p) {
  store <2 x i8> <i8 2, i8 1>, ptr %p, align 1
  ret void
}
