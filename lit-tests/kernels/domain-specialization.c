// A general routine with a constant operand becomes its special case.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"square"
// CHECK: define
// CHECK-NOT: call
#include "library.h"

KERNEL uint64_t kernel(uint64_t x) { return power(x, 2); }

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(data[i] + seed);
    return sum;
}
