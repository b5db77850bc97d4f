; The target writes to a new object that a load has promised never changes.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

declare ptr @get()
define i32 @src() {
  %p = call noalias ptr @get()
  %v = load i32, ptr %p, !invariant.load !{}
  ret i32 %v
}
define i32 @tgt() {
  %p = call noalias ptr @get()
  %v = load i32, ptr %p, !invariant.load !{}
  store i32 7, ptr %p
  ret i32 %v
}
