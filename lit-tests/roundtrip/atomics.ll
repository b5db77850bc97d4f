; Atomic operations keep their order, orderings and scopes, whether or not their results are used.
; RUN: %verbatim %s
; RUN: %run-alike %s

@cell = global i64 0

define i64 @update(i64 %x) {
  %old = atomicrmw add ptr @cell, i64 %x acq_rel
  fence syncscope("singlethread") seq_cst
  %unused = cmpxchg ptr @cell, i64 5, i64 50 seq_cst monotonic
  %now = load atomic i64, ptr @cell acquire, align 8
  store atomic i64 %old, ptr @cell release, align 8
  ret i64 %now
}

declare void @print(i64)

define i32 @main() {
  %r0 = call i64 @update(i64 5)
  call void @print(i64 %r0)
  %r1 = call i64 @update(i64 6)
  call void @print(i64 %r1)
  ret i32 0
}
