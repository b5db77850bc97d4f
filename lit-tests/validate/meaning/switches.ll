; A switch may be narrowed to the bits that its subject has.
; RUN: %verdicts %s

define i8 @kind(i8 noundef %tag, ptr %p) {
entry:
  %wide = zext i8 %tag to i32
  %low = and i32 %wide, 15
  switch i32 %low, label %other [ i32 7, label %load ]
load:
  %byte = load i8, ptr %p
  ret i8 %byte
other:
  ret i8 0
}

define i8 @kind.proved(i8 noundef %tag, ptr %p) {
entry:
  %low = and i8 %tag, 15
  switch i8 %low, label %other [ i8 7, label %load ]
load:
  %byte = load i8, ptr %p
  ret i8 %byte
other:
  ret i8 0
}

define i8 @kind.refuted(i8 noundef %tag, ptr %p) {
entry:
  %low = and i8 %tag, 7
  switch i8 %low, label %other [ i8 7, label %load ]
load:
  %byte = load i8, ptr %p
  ret i8 %byte
other:
  ret i8 0
}
