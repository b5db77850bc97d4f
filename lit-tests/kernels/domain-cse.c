// Two calls that an axiom makes equal are one.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"add-commutes"
// CHECK: define
// CHECK: @vec_add
// CHECK-NOT: @vec_add
#include "library.h"

KERNEL uint64_t kernel(uint64_t a, uint64_t b) { return vec_add(a, b) * vec_add(b, a); }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i], seed);
    return sum;
}
