// Two branches on one condition become one.
// RUN: %kernel %s %t 'early-cse' | FileCheck %s
// CHECK: "used":[{{.*}}"branch-fusion
// CHECK: define
// CHECK: br i1
// CHECK-NOT: br i1
#include "kernel.h"

KERNEL void kernel(uint64_t x) {
    if (x & 2)
        use(1);
    else
        opaque(2);
    use(x);
    if (x & 2)
        opaque(3);
    else
        use(4);
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += (kernel(data[i]), seed);
    return sum;
}
