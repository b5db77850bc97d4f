// The functions that Inputs/library.axioms speaks of.
#include "library.h"

#include <stdlib.h>

static uint64_t lanes(uint64_t a, uint64_t b, uint64_t factor) {
    uint64_t result = 0;
    for (int shift = 0; shift < 64; shift += 8)
        result |= (((a >> shift) * factor + (b >> shift)) & 0xff) << shift;
    return result;
}

uint64_t vec_add(uint64_t a, uint64_t b) { return ((a & 0x7f7f7f7f7f7f7f7f) + (b & 0x7f7f7f7f7f7f7f7f)) ^ ((a ^ b) & 0x8080808080808080); }
uint64_t vec_scale(uint64_t a, uint64_t factor) { return lanes(a, 0, factor); }
uint64_t vec_make(uint64_t first, uint64_t rest) { return (first & 0xff) | rest << 8; }
uint64_t vec_first(uint64_t a) { return a & 0xff; }

uint64_t power(uint64_t base, uint64_t exponent) {
    uint64_t result = 1;
    for (; exponent; exponent >>= 1, base *= base)
        result *= exponent & 1 ? base : 1;
    return result;
}

uint64_t quotient_by_ten(uint64_t x) { return x / 10; }
uint64_t quotient(uint64_t x, uint64_t y) { return y ? x / y : 0; }

int64_t index_of(const uint64_t *items, uint64_t item) {
    for (int64_t i = 0; items[i]; i++)
        if (items[i] == item)
            return i;
    return -1;
}

int64_t contains(const uint64_t *items, uint64_t item) { return index_of(items, item) != -1; }
uint64_t node_get_a(const struct node *node) { return node->a; }

static int compare(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

void sort(uint64_t *items, uint64_t count) { qsort(items, count, sizeof *items, compare); }
