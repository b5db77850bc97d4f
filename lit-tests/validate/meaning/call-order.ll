; Calls and other effects happen in the source's order, on the source's memory.
; RUN: %verdicts %s

@g = global i32 0
@h = global i32 0
declare void @effect()
declare void @use(i32)
declare i32 @pure(i32) memory(none) nounwind willreturn
declare void @may_throw() memory(none) willreturn
declare i32 @personality(...)

define i32 @calls(i32 %x) {
  call void @use(i32 1)
  call void @use(i32 2)
  %r = call i32 @pure(i32 %x)
  ret i32 %r
}

define i32 @calls.proved(i32 %x) {
  call void @use(i32 1)
  call void @use(i32 2)
  %first = call i32 @pure(i32 %x)
  %r = call i32 @pure(i32 %x)
  ret i32 %r
}

define i32 @calls.unproved.early(i32 %x) {
  %r = call i32 @pure(i32 %x)
  call void @use(i32 1)
  call void @use(i32 2)
  ret i32 %r
}

define i32 @calls.refuted.swapped(i32 %x) {
  call void @use(i32 2)
  call void @use(i32 1)
  %r = call i32 @pure(i32 %x)
  ret i32 %r
}

define i32 @calls.refuted.dropped(i32 %x) {
  call void @use(i32 1)
  %r = call i32 @pure(i32 %x)
  ret i32 %r
}

; An exception shows the first store to the caller.
define void @overwritten(ptr %p) {
  store i32 1, ptr %p
  call void @may_throw()
  store i32 2, ptr %p
  %v = call i32 @pure(i32 0)
  store i32 3, ptr %p
  ret void
}

define void @overwritten.proved(ptr %p) {
  store i32 1, ptr %p
  call void @may_throw()
  %v = call i32 @pure(i32 0)
  store i32 3, ptr %p
  ret void
}

define void @overwritten.unproved(ptr %p) {
  call void @may_throw()
  store i32 2, ptr %p
  %v = call i32 @pure(i32 0)
  store i32 3, ptr %p
  ret void
}

; The callee may exit before the division traps.
define i32 @trap_after_call(i32 noundef %x) {
  call void @effect()
  %q = udiv i32 100, %x
  %r = add i32 %q, %x
  call void @effect()
  ret i32 %r
}

define i32 @trap_after_call.proved(i32 noundef %x) {
  call void @effect()
  call void @effect()
  %q = udiv i32 100, %x
  %r = add i32 %q, %x
  ret i32 %r
}

define i32 @trap_after_call.refuted(i32 noundef %x) {
  %q = udiv i32 100, %x
  call void @effect()
  %r = add i32 %q, %x
  call void @effect()
  ret i32 %r
}

define i32 @volatile(ptr %p) {
  %a = load volatile i32, ptr %p
  %b = load volatile i32, ptr %p
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @volatile.proved(ptr %p) {
  %a = load volatile i32, ptr %p
  %b = load volatile i32, ptr %p
  %r = add i32 %b, %a
  ret i32 %r
}

define i32 @volatile.unproved(ptr %p) {
  %a = load volatile i32, ptr %p
  %r = shl i32 %a, 1
  ret i32 %r
}

define void @released(ptr %flag) {
  store i32 1, ptr @g
  store i32 2, ptr @h
  store atomic i32 1, ptr %flag release, align 4
  ret void
}

define void @released.proved(ptr %flag) {
  store i32 2, ptr @h
  store i32 1, ptr @g
  store atomic i32 1, ptr %flag release, align 4
  ret void
}

define void @released.unproved.weakened(ptr %flag) {
  store i32 1, ptr @g
  store i32 2, ptr @h
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define void @released.unproved.late(ptr %flag) {
  store i32 1, ptr @g
  store atomic i32 1, ptr %flag release, align 4
  store i32 2, ptr @h
  ret void
}

define i32 @caught(i32 %x) personality ptr @personality {
entry:
  invoke void @effect() to label %done unwind label %catch
done:
  ret i32 0
catch:
  %pad = landingpad { ptr, i32 } catch ptr null
  %r = mul i32 %x, 2
  ret i32 %r
}

define i32 @caught.proved(i32 %x) personality ptr @personality {
entry:
  invoke void @effect() to label %done unwind label %catch
done:
  ret i32 0
catch:
  %pad = landingpad { ptr, i32 } catch ptr null
  %r = shl i32 %x, 1
  ret i32 %r
}

define i32 @caught.unproved(i32 %x) personality ptr @personality {
  call void @effect()
  ret i32 0
}
