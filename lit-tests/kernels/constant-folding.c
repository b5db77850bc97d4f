// Constants are propagated and folded.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: define
// CHECK-NEXT: add i64 %0, 42
// CHECK-NEXT: ret
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t x) {
    uint64_t a = 6, b = a + 1;
    return x + a * b;
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i] + seed);
    return sum;
}
