// A polynomial is multiplied out and factored.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"polynomials
// CHECK: define
// CHECK-COUNT-3: mul
// CHECK-NOT: mul
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t x, uint64_t y) {
    uint64_t s = x + y, d = x - y;
    return s * s * s * s - d * d * d * d - 8 * x * y * y * y + x * y;
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += (seed = kernel(data[i], seed));
    return sum;
}
