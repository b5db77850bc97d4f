; An index that is not zero can make poison although it adds nothing to the address.
; RUN: %verdicts %s

define ptr @wrapped(ptr %p) {
  ret ptr %p
}

define ptr @wrapped.unproved(ptr %p) {
  %q = getelementptr inbounds i32, ptr %p, i64 4611686018427387904
  ret ptr %q
}

define ptr @truncated(ptr %p) {
  %q = getelementptr i8, ptr %p, i128 18446744073709551616
  ret ptr %q
}

define ptr @truncated.unproved(ptr %p) {
  %q = getelementptr nuw i8, ptr %p, i128 18446744073709551616
  ret ptr %q
}

define ptr @sizeless(ptr %p, i64 %i) {
  %q = getelementptr {}, ptr %p, i64 1
  ret ptr %q
}

define ptr @sizeless.unproved(ptr %p, i64 %i) {
  %q = getelementptr inbounds {}, ptr %p, i64 1
  ret ptr %q
}
