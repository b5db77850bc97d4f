; An instruction that also serves for its twin without flags has none.
; RUN: %optimize %s | FileCheck %s

declare void @use(i32)

; CHECK-LABEL: @twins(
; CHECK-NEXT:    %[[SUM:.+]] = add i32 %x, %y
; CHECK-NEXT:    call void @use(i32 %[[SUM]])
; CHECK-NEXT:    ret i32 %[[SUM]]
define i32 @twins(i32 %x, i32 %y) {
  %promised = add nuw nsw i32 %x, %y
  call void @use(i32 %promised)
  %plain = add i32 %x, %y
  ret i32 %plain
}

; CHECK-LABEL: @addresses(
; CHECK-NEXT:    %[[SLOT:.+]] = getelementptr i32, ptr %p, i64 %i
; CHECK-NEXT:    store ptr %[[SLOT]], ptr %out
; CHECK-NEXT:    ret ptr %[[SLOT]]
define ptr @addresses(ptr %p, i64 %i, ptr %out) {
  %promised = getelementptr inbounds i32, ptr %p, i64 %i
  store ptr %promised, ptr %out
  %plain = getelementptr i32, ptr %p, i64 %i
  ret ptr %plain
}
