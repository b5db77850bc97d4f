// One counter runs through two loops.
// RUN: %kernel %s %t 'loop(indvars),simplifycfg' | FileCheck %s
// CHECK: "used":[{{.*}}"inter-loop
// CHECK: define
// CHECK-NOT: mul
#include "kernel.h"

KERNEL void kernel(void) {
    for (uint64_t i = 0; i < 100; i++)
        for (uint64_t j = 0; j < 100; j++)
            use(i * 100 + j);
}

uint64_t run(uint64_t seed) { return (kernel(), seed); }
