// A scaled vector that goes up by sums becomes a variable of the loop.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"scale-variable"
// CHECK: define
// CHECK: phi
// CHECK-NOT: @vec_scale
#include "library.h"

KERNEL void kernel(uint64_t at, uint64_t step, uint64_t factor) {
    for (int i = 0; i < SIZE; i++, at = vec_add(at, step))
        use(vec_scale(at, factor));
}

uint64_t run(uint64_t seed) { return (kernel(seed, data[0], 7), seed); }
