// A test for an item and the search for it are one search, and a getter is a load.
// RUN: %kernel %s %t | FileCheck %s
// CHECK: "trusted":[{{.*}}"getter"
// CHECK-SAME: "is-found"
// CHECK: define
// CHECK-NOT: @contains
// CHECK: @index_of
// CHECK-NOT: call
#include "library.h"

KERNEL uint64_t kernel(const uint64_t *items, uint64_t item, const struct node *node) {
    return contains(items, item) ? index_of(items, item) : node_get_a(node);
}

uint64_t run(uint64_t seed) { return kernel(data, data[SIZE / 2 + seed % 100], list) + kernel(data + SIZE, 2, list); }
