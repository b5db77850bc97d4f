// A load gives what was last stored there.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"load-stored
// CHECK: define
// CHECK-NOT: load
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t *p, uint64_t x) {
    p[0] = x;
    p[1] = 1;
    return p[0];
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(&scratch[i], seed);
    return sum;
}
