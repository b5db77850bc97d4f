; A load that also serves for its twin without !range has none.
; RUN: %optimize %s | FileCheck %s

; CHECK-LABEL: @twins(
; CHECK-NEXT:    %[[VALUE:.+]] = load i32, ptr %p, align 4{{$}}
; CHECK-NEXT:    insertvalue { i32, i32 } poison, i32 %[[VALUE]], 0
; CHECK-NEXT:    insertvalue {{.*}}, i32 %[[VALUE]], 1
define { i32, i32 } @twins(ptr %p) {
  %promised = load i32, ptr %p, !range !0
  %plain = load i32, ptr %p
  %half = insertvalue { i32, i32 } poison, i32 %promised, 0
  %pair = insertvalue { i32, i32 } %half, i32 %plain, 1
  ret { i32, i32 } %pair
}

; CHECK-LABEL: @compared(
; CHECK:         %[[SMALL:.+]] = icmp ult i32 %{{.+}}, 10
; CHECK:         ret i1 %[[SMALL]]
define i1 @compared(ptr %p, ptr %out) {
  %promised = load i32, ptr %p, !range !0
  %plain = load i32, ptr %p
  store i32 %promised, ptr %out
  %small = icmp ult i32 %plain, 10
  ret i1 %small
}

!0 = !{i32 0, i32 10}
