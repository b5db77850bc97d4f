; What a refinement of values does not show must stay as it is.
; RUN: %verdicts %s

@a = external constant ptr
@b = external constant ptr
declare i32 @vote(i32) convergent
declare i32 @next(i32)
declare i32 @setjmp(ptr) returns_twice
declare void @jump()
declare i32 @personality(...)

; Threads that disagree on %c vote together in the source, and apart in the target.
define i32 @convergent(i1 noundef %c) convergent {
  %x = zext i1 %c to i32
  %r = call i32 @vote(i32 %x)
  ret i32 %r
}

define i32 @convergent.unproved(i1 noundef %c) convergent {
  br i1 %c, label %yes, label %no
yes:
  %p = call i32 @vote(i32 1)
  ret i32 %p
no:
  %q = call i32 @vote(i32 0)
  ret i32 %q
}

define i32 @convergent.proved(i1 noundef %c) convergent {
  %x = select i1 %c, i32 1, i32 0
  %r = call i32 @vote(i32 %x)
  ret i32 %r
}

define i32 @musttail(i32 %x) {
  %r = musttail call i32 @next(i32 %x)
  ret i32 %r
}

define i32 @musttail.unproved(i32 %x) {
  %r = tail call i32 @next(i32 %x)
  ret i32 %r
}

; After the second return, the source reads what it stored before the jump.
define i32 @twice(ptr %buffer) {
  %slot = alloca i32
  store i32 0, ptr %slot
  %r = call i32 @setjmp(ptr %buffer)
  %v = load i32, ptr %slot
  store i32 1, ptr %slot
  call void @jump()
  ret i32 %v
}

define i32 @twice.unproved(ptr %buffer) {
  %r = call i32 @setjmp(ptr %buffer)
  call void @jump()
  ret i32 0
}

; The back end needs to see which type is meant.
define i32 @typeid(i1 noundef %c) personality ptr @personality {
  %p = call i32 @llvm.eh.typeid.for.p0(ptr @a)
  %q = call i32 @llvm.eh.typeid.for.p0(ptr @b)
  %r = select i1 %c, i32 %p, i32 %q
  ret i32 %r
}

define i32 @typeid.unproved(i1 noundef %c) personality ptr @personality {
  %type = select i1 %c, ptr @a, ptr @b
  %r = call i32 @llvm.eh.typeid.for.p0(ptr %type)
  ret i32 %r
}

define void @assembly(i1 noundef %c) {
  br i1 %c, label %yes, label %no
yes:
  call void asm sideeffect "int $0", "i"(i32 3)
  ret void
no:
  call void asm sideeffect "int $0", "i"(i32 4)
  ret void
}

define void @assembly.unproved(i1 noundef %c) {
  %n = select i1 %c, i32 3, i32 4
  call void asm sideeffect "int $0", "i"(i32 %n)
  ret void
}

; The callee is given a pointer into the frame.
declare void @peek(ptr)

define void @frame() {
  %p = call ptr @llvm.addressofreturnaddress.p0()
  call void @peek(ptr %p)
  ret void
}

define void @frame.unproved() {
  %p = call ptr @llvm.addressofreturnaddress.p0()
  tail call void @peek(ptr %p)
  ret void
}

; The cases of a switch are no operands of it.
define i32 @wide_switch(i256 %x) {
  switch i256 %x, label %no [ i256 1, label %yes ]
yes:
  ret i32 1
no:
  ret i32 0
}

define i32 @wide_switch.unproved(i256 %x) {
  switch i256 %x, label %no [ i256 2, label %yes ]
yes:
  ret i32 1
no:
  ret i32 0
}

define void @header() {
  ret void
}

define void @header.unproved.gc() gc "shadow-stack" {
  ret void
}

define void @header.unproved.prologue() prologue i8 144 {
  ret void
}

define void @header.unproved.features() "target-features"="+avx512f" {
  ret void
}

; A hint changes nothing, but the two are not the same IR.
define void @header.proved.hint() noinline {
  ret void
}
