// A call in a loop is replaced by the callee's body.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"inlining
// CHECK: define
// CHECK-NOT: call
#include "kernel.h"

uint64_t mix(uint64_t x, uint64_t y) { return (x ^ y) * 3 + (y >> 5); }

KERNEL uint64_t kernel(uint64_t x) {
    for (const uint64_t *p = data; *p; p++)
        x = mix(x, *p);
    return x;
}

uint64_t run(uint64_t seed) { return kernel(seed); }
