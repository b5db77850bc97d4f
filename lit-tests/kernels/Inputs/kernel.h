// What the kernels share. Each defines `kernel`, which is under test, and `run`, which calls it.
#include <stdint.h>

#define KERNEL __attribute__((noinline))
enum { SIZE = 1024 };

struct node {
    struct node *next;
    uint64_t a, b;
};

// SIZE numbers that are not zero, and then a zero.
extern uint64_t data[SIZE + 1];
extern uint64_t scratch[SIZE + 1];
// SIZE nodes, in order.
extern struct node *list;

uint64_t run(uint64_t seed);
// Each is cheap, and has a body that the kernels cannot see.
void use(uint64_t value);
uint64_t opaque(uint64_t value);
