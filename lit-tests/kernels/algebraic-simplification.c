// Operators cancel.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"carry-free
// CHECK: define
// CHECK-NEXT: ret i64 %0
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t x, uint64_t y) { return (x & y) + (x | y) - y; }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i], seed);
    return sum;
}
