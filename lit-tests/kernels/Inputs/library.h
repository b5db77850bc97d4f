// A small library. A vector is eight lanes of one byte.
#include "kernel.h"

uint64_t vec_add(uint64_t a, uint64_t b);
uint64_t vec_scale(uint64_t a, uint64_t factor);
uint64_t vec_make(uint64_t first, uint64_t rest);
uint64_t vec_first(uint64_t a);
uint64_t power(uint64_t base, uint64_t exponent);
uint64_t quotient(uint64_t x, uint64_t y);
uint64_t quotient_by_ten(uint64_t x);
int64_t index_of(const uint64_t *items, uint64_t item);
int64_t contains(const uint64_t *items, uint64_t item);
uint64_t node_get_a(const struct node *node);
void sort(uint64_t *items, uint64_t count);
