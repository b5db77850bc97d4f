// A pure call on invariants leaves the loop.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"@power"
// CHECK: define
// CHECK: @power
// CHECK: phi
// CHECK-NOT: @power
#include "library.h"

KERNEL void kernel(uint64_t base) {
    for (int i = 0; i < SIZE; i++)
        use(power(base, 1000) + i);
}

uint64_t run(uint64_t seed) { return (kernel(seed), seed); }
