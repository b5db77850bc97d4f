; Pointers that compare equal are not interchangeable: they may belong to different objects.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @either(
; CHECK:         select i1 %{{.+}}, ptr %p, ptr %q
define ptr @either(ptr noundef %p, ptr noundef %q) {
  %same = icmp eq ptr %p, %q
  %result = select i1 %same, ptr %p, ptr %q
  ret ptr %result
}
