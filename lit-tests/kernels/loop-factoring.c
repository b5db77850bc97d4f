// Factors that do not change leave the loop.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"loop-factoring
// CHECK: define
// CHECK-COUNT-4: phi i64 [ 0,
#include "kernel.h"

KERNEL uint64_t kernel(const uint64_t *p, uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
    uint64_t sum = 0;
    for (; p[0] && p[1] && p[2] && p[3]; p += 4)
        sum += a * p[0] + b * p[1] + c * p[2] + d * p[3];
    return sum;
}

uint64_t run(uint64_t seed) { return kernel(data, seed, seed + 1, seed * 3, ~seed); }
