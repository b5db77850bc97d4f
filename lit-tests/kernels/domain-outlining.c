// Code that a library function does more cheaply becomes a call of it.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"product-of-powers"
// CHECK: define
// CHECK: @power
// CHECK-NOT: @power
#include "library.h"

KERNEL uint64_t kernel(uint64_t a, uint64_t b, uint64_t n) { return power(a, n) * power(b, n); }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i], seed | 1, 1000);
    return sum;
}
