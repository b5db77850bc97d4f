// An operator goes round the loop, where it cancels with its inverse.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"loop-distribution
// CHECK: define
// CHECK: mul
// CHECK: phi
// CHECK-NOT: mul
// CHECK: !llvm.loop
// CHECK: mul
#include "kernel.h"

// A number is kept scrambled, by an odd factor and its inverse.
#define hide(x) ((x) * 0x9e3779b97f4a7c15)
#define show(x) ((x) * 0xf1de83e19937733d)

KERNEL uint64_t kernel(uint64_t hidden, const uint64_t *p) {
    for (; *p; p++)
        hidden = hide(show(hidden) ^ *p);
    return hidden;
}

uint64_t run(uint64_t seed) { return kernel(seed, data); }
