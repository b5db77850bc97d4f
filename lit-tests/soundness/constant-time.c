// A conditional swap gets no branch on its secret bit, on a target without conditional moves.
// DEFINE: %{compile} = clang -O2 --target=riscv32-none-elf -march=rv32imc -ffreestanding -fpass-plugin=%plugin -S -o - %s
// RUN: %{compile} | FileCheck %s
// RUN: %{compile} -mllvm -pegopt-unchecked -mllvm -pegopt-effort=max | FileCheck %s
// RUN: %{compile} -mllvm -pegopt-data-branches | FileCheck %s --check-prefix=ALLOWED
#include <stdint.h>

// The only branches are the loop's guard and its latch.
// CHECK-LABEL:   cswap:
// CHECK-NOT:       {{^[[:space:]]b[a-z]+[[:space:]]}}
// CHECK:           blez a3,
// CHECK-NOT:       {{^[[:space:]]b[a-z]+[[:space:]]}}
// CHECK:           bne
// CHECK-NOT:       {{^[[:space:]]b[a-z]+[[:space:]]}}
// ALLOWED-LABEL: cswap:
// ALLOWED-COUNT-4: {{^[[:space:]]b[a-z]+[[:space:]]}}
void cswap(uint32_t *a, uint32_t *b, uint32_t bit, int n) {
    uint32_t mask = -(bit & 1);
    for (int i = 0; i < n; i++) {
        uint32_t t = mask & (a[i] ^ b[i]);
        a[i] ^= t;
        b[i] ^= t;
    }
}
