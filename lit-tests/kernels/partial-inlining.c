// The callee's early return is inlined, and the call stays for the rest.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"partial-inlining
// CHECK: define
// CHECK: icmp {{.*}}, 1000
// CHECK: call {{.*}}@normalize
#include "kernel.h"

#define STEP(x) x = opaque(x * 3 + (x >> 7)), use(x)
#define STEPS(x) STEP(x), STEP(x), STEP(x), STEP(x), STEP(x), STEP(x), STEP(x), STEP(x)

uint64_t normalize(uint64_t x) {
    if (x > 1000)
        return x;
    return STEPS(x), STEPS(x), STEPS(x), STEPS(x), STEPS(x), STEPS(x), STEPS(x), STEPS(x), x;
}

KERNEL uint64_t kernel(const uint64_t *p, uint64_t sum) {
    for (; *p; p++)
        sum += normalize(*p);
    return sum;
}

uint64_t run(uint64_t seed) { return kernel(data, normalize(seed)); }
