; Flags narrow the pass down to one function, and switch off one axiom.
; DEFINE: %{run} = %opt -S %s -passes=pegopt
; RUN: %{run} -pegopt-limit=2 2>%t | FileCheck %s --check-prefixes=CHECK,A,B,KEEPC
; RUN: grep -x 'pegopt: note: function 2 is `b`' %t
; RUN: %{run} -pegopt-limit=0 | FileCheck %s --check-prefixes=CHECK,KEEPA,KEEPB,KEEPC
; RUN: %{run} -pegopt-only=a -pegopt-only=c | FileCheck %s --check-prefixes=CHECK,A,KEEPB,C
; RUN: %{run} -pegopt-disable=carry-free | FileCheck %s --check-prefixes=CHECK,KEEPA,KEEPB,KEEPC
; RUN: %pegopt opt %s --only b | FileCheck %s --check-prefixes=CHECK,KEEPA,B,KEEPC
; RUN: %exits 2 %pegopt opt %s --only d | grep 'there is no definition of @d'
; RUN: %exits 2 %pegopt opt %s --disable nothing | grep 'no axiom or transformation named `nothing`'

; CHECK-LABEL: @a(
; A-NEXT:      = add
; KEEPA-NEXT:  = and
define i32 @a(i32 %x, i32 %y) {
  %both = and i32 %x, %y
  %either = or i32 %x, %y
  %sum = add i32 %both, %either
  ret i32 %sum
}

; CHECK-LABEL: @b(
; B-NEXT:      = add
; KEEPB-NEXT:  = and
define i32 @b(i32 %x, i32 %y) {
  %both = and i32 %x, %y
  %either = or i32 %x, %y
  %sum = add i32 %both, %either
  ret i32 %sum
}

; CHECK-LABEL: @c(
; C-NEXT:      = add
; KEEPC-NEXT:  = and
define i32 @c(i32 %x, i32 %y) {
  %both = and i32 %x, %y
  %either = or i32 %x, %y
  %sum = add i32 %both, %either
  ret i32 %sum
}
