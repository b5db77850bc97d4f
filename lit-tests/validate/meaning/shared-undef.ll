; The parts of a value that come from one undef do not vary apart.
; RUN: %verdicts %s

define {i8, i1} @sum() {
  %r = call {i8, i1} @llvm.uadd.with.overflow.i8(i8 undef, i8 1)
  ret {i8, i1} %r
}

define {i8, i1} @sum.unproved() {
  ret {i8, i1} {i8 0, i1 false}
}

define <2 x i8> @chosen() {
  %r = select i1 undef, <2 x i8> <i8 0, i8 0>, <2 x i8> <i8 1, i8 1>
  ret <2 x i8> %r
}

define <2 x i8> @chosen.unproved() {
  ret <2 x i8> <i8 0, i8 1>
}

define <2 x i8> @inserted() {
  %r = insertelement <2 x i8> zeroinitializer, i8 1, i1 undef
  ret <2 x i8> %r
}

define <2 x i8> @inserted.unproved() {
  ret <2 x i8> <i8 1, i8 1>
}

define void @stored(ptr %p) {
  %r = select i1 undef, i16 0, i16 -1
  store i16 %r, ptr %p
  ret void
}

define void @stored.unproved(ptr %p) {
  store i16 255, ptr %p
  ret void
}

; Here each lane has an undef of its own.
define <2 x i8> @lanewise(<2 x i8> noundef %x) {
  %r = and <2 x i8> %x, <i8 undef, i8 -1>
  ret <2 x i8> %r
}

define <2 x i8> @lanewise.proved(<2 x i8> noundef %x) {
  ret <2 x i8> %x
}
