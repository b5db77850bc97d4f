; Inline assembly keeps its constraints, and its place among the stores.
; RUN: %verbatim %s

target triple = "x86_64-unknown-linux-gnu"

define i32 @barrier(ptr %p, i32 %x) {
  store i32 1, ptr %p
  call void asm sideeffect "", "~{memory}"()
  store i32 2, ptr %p
  call void asm "incl $0", "=*m,*m"(ptr elementtype(i32) %p, ptr elementtype(i32) %p)
  %rotated = call i32 asm "roll $2, $0", "=r,0,I"(i32 %x, i32 3) nounwind willreturn memory(none)
  ret i32 %rotated
}
