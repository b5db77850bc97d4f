; Neither an axiom nor the search turns arithmetic on data into an instruction that may be lowered to a branch.
; RUN: split-file %s %t
; RUN: %optimize -pegopt-axioms=%t/branchy.axioms %t/axioms.ll | FileCheck %s
; RUN: %optimize -pegopt-axioms=%t/branchy.axioms -pegopt-unchecked %t/axioms.ll | FileCheck %s
; RUN: %optimize -pegopt-axioms=%t/branchy.axioms -pegopt-data-branches %t/axioms.ll | FileCheck %s --check-prefix=ALLOWED
; RUN: %optimize -pegopt-effort=max %t/search.ll | FileCheck %s --check-prefix=SEARCH
; RUN: %optimize -pegopt-effort=max -pegopt-data-branches %t/search.ll | FileCheck %s --check-prefix=SEARCH-ALLOWED

;--- branchy.axioms
blend: (xor (and (xor ?a ?b) (sext (i1 ?c))) ?b) => (phi ?c ?a ?b)

;--- axioms.ll
; The rest of the function is still optimized.
; CHECK-LABEL: @blend(
; CHECK-NOT:     {{select|mul}}
; CHECK:         ret
; ALLOWED-LABEL: @blend(
; ALLOWED:         select i1 %c
define i32 @blend(i1 noundef %c, i32 noundef %a, i32 noundef %b) {
  %mask = sext i1 %c to i32
  %difference = xor i32 %a, %b
  %masked = and i32 %difference, %mask
  %chosen = xor i32 %masked, %b
  %result = mul i32 %chosen, 1
  ret i32 %result
}

declare void @note()

; CHECK-LABEL: @revealed(
; CHECK:         select i1 %c
define i32 @revealed(i1 noundef %c, i32 noundef %a, i32 noundef %b) {
  %mask = sext i1 %c to i32
  %difference = xor i32 %a, %b
  %masked = and i32 %difference, %mask
  %chosen = xor i32 %masked, %b
  br i1 %c, label %note, label %done
note:
  call void @note()
  br label %done
done:
  ret i32 %chosen
}

; A select of 2 or 3 is lowered to an addition, and one of 10 or 15 may become a branch.
; CHECK-LABEL: @scaled(
; CHECK-NEXT:    select i1 %c, i32 2, i32 3
; ALLOWED-LABEL: @scaled(
; ALLOWED-NEXT:    select i1 %c, i32 10, i32 15
define i32 @scaled(i1 %c) {
  %chosen = select i1 %c, i32 2, i32 3
  %result = mul i32 %chosen, 5
  ret i32 %result
}

;--- search.ll
; SEARCH-LABEL: @magnitude(
; SEARCH-NOT:     {{select|icmp|call}}
; SEARCH:         ret
; SEARCH-ALLOWED-LABEL: @magnitude(
; SEARCH-ALLOWED:         call i32 @llvm.abs
define i32 @magnitude(i32 noundef %x) {
  %sign = ashr i32 %x, 31
  %flipped = xor i32 %x, %sign
  %result = sub i32 %flipped, %sign
  ret i32 %result
}

; SEARCH-LABEL: @is_nonzero(
; SEARCH-NOT:     {{select|icmp|call}}
; SEARCH:         ret
; SEARCH-ALLOWED-LABEL: @is_nonzero(
; SEARCH-ALLOWED:         {{icmp|call}}
define i32 @is_nonzero(i32 noundef %x) {
  %negated = sub i32 0, %x
  %either = or i32 %x, %negated
  %result = lshr i32 %either, 31
  ret i32 %result
}
