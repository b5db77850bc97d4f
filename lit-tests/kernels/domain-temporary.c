// A vector that is only taken apart is never made.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"first-of-made"
// CHECK: define
// CHECK-NOT: call
#include "library.h"

KERNEL uint64_t kernel(uint64_t a, uint64_t b) { return vec_first(vec_make(a, b)); }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i], seed);
    return sum;
}
