// A multiple of a counter becomes a counter.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"through-theta
// CHECK: define
// CHECK-NOT: mul
#include "kernel.h"

KERNEL void kernel(const uint64_t *p) {
    for (uint64_t i = 0; *p; p++, i++)
        use(i * 1000003);
}

uint64_t run(uint64_t seed) { return (kernel(data), seed); }
