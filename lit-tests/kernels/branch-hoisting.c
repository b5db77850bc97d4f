// A test that does not change is made before the loop.
// RUN: %kernel %s %t 'loop-mssa(licm)' | FileCheck %s
// CHECK: "used":[{{.*}}"branch-hoisting
// CHECK: define
// CHECK-COUNT-2: !llvm.loop
#include "kernel.h"

KERNEL void kernel(const uint64_t *p, uint64_t mode) {
    for (; *p; p++)
        if (mode)
            use(*p);
        else
            opaque(*p);
}

uint64_t run(uint64_t seed) { return (kernel(data, seed & 1), seed); }
