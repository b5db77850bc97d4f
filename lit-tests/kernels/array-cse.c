// A second load from one place, and a store that is overwritten, go.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"store-twice
// CHECK: define
// CHECK: load
// CHECK-NOT: load
// CHECK: store
// CHECK-NOT: store
#include "kernel.h"

KERNEL void kernel(const uint64_t *from, uint64_t *to) {
    uint64_t square = *from * *from;
    *to = 0;
    *to = square;
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += (kernel(&data[i], &scratch[i]), scratch[i] ^ seed);
    return sum;
}
