// The first iteration leaves the loop, and with it the test for it.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"peeling
// CHECK: define
// CHECK-NOT: phi i32
#include "kernel.h"

KERNEL void kernel(const uint64_t *p) {
    for (int first = 1; *p; p++, first = 0) {
        if (!first)
            use(1);
        use(*p);
    }
}

uint64_t run(uint64_t seed) { return (kernel(data), seed); }
