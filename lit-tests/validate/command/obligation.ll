; An unknown names the place and the obligation that was left: nothing says whether @effect throws.
; RUN: %exits 3 %pegopt validate %s | FileCheck %s

; CHECK: src: unknown: at the call of @effect in %entry: the call promises `nounwind`, unlike the source's

declare void @effect()

define void @src() {
entry:
  call void @effect()
  ret void
}

define void @tgt() {
entry:
  call void @effect() nounwind
  ret void
}
