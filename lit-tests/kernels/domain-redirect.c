// A call gives way to a cheaper one, or to none, for what is known around it.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"by-ten"
// CHECK-SAME: "sorted-already"
// CHECK: define
// CHECK: @sort
// CHECK-NOT: @sort
// CHECK: @quotient_by_ten
#include "library.h"

KERNEL uint64_t kernel(uint64_t *items, uint64_t count) {
    sort(items, count);
    sort(items, count);
    return quotient(items[0], 10);
}

uint64_t run(uint64_t seed) {
    for (int i = 0; i < 8; i++)
        scratch[i] = data[i] + seed;
    return kernel(scratch, 8);
}
