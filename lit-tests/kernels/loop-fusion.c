// Two walks of one list become one.
// RUN: %kernel %s %t 'early-cse,jump-threading,simplifycfg' | FileCheck %s
// CHECK: "used":[{{.*}}"loop-fusion
// CHECK: define
// CHECK: !llvm.loop
// CHECK-NOT: !llvm.loop
#include "kernel.h"

KERNEL uint64_t kernel(const struct node *head) {
    uint64_t sum = 0, all = 0;
    for (const struct node *node = head; node; node = node->next)
        sum += node->a;
    for (const struct node *node = head; node; node = node->next)
        all ^= node->b;
    return sum * all;
}

uint64_t run(uint64_t seed) { return kernel(list) + seed; }
