// A call of the function itself in tail position becomes a jump.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "used":[{{.*}}"tail-recursion
// CHECK: define
// CHECK-NOT: call
#include "kernel.h"

KERNEL uint64_t kernel(const struct node *node, uint64_t sum) {
    return node ? kernel(node->next, sum ^ node->a) : sum;
}

uint64_t run(uint64_t seed) { return kernel(list, seed); }
