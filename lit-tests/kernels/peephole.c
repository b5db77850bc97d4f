// Costly operators give way to cheap ones.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: define
// CHECK-DAG: lshr
// CHECK-DAG: and i64 %1, 7
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t x, uint64_t y) { return x / 16 + y % 8; }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i], seed);
    return sum;
}
