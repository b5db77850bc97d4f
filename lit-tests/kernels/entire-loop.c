// A whole loop becomes one product.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"entire-loop
// CHECK: define
// CHECK-NOT: br {{.*}}!llvm.loop
// CHECK: mul
// CHECK-NOT: br {{.*}}!llvm.loop
#include "kernel.h"

KERNEL uint64_t kernel(uint64_t x, uint64_t step, uint64_t count) {
    for (uint64_t i = 0; i != count; i++)
        x += step;
    return x;
}

uint64_t run(uint64_t seed) {
    uint64_t sum = 0;
    for (int i = 0; i < SIZE; i++)
        sum += kernel(seed, data[i], 100);
    return sum;
}
