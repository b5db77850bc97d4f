; A global and its alias are one object.
; RUN: %optimize %s | FileCheck %s

@cell = global i64 0
@other.name = alias i64, ptr @cell

; CHECK:      store i64 2, ptr @other.name
; CHECK-NEXT: %[[R:.+]] = load i64, ptr @cell
; CHECK-NEXT: ret i64 %[[R]]
define i64 @through_alias() {
  store i64 1, ptr @cell
  store i64 2, ptr @other.name
  %value = load i64, ptr @cell
  ret i64 %value
}
