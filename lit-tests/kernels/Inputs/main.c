// Calls a kernel so many times, and prints a checksum.
#include "kernel.h"

#include <stdio.h>
#include <stdlib.h>

uint64_t data[SIZE + 1], scratch[SIZE + 1];
struct node *list;
static struct node nodes[SIZE];
static uint64_t checksum;

void use(uint64_t value) { checksum += value; }
uint64_t opaque(uint64_t value) { return value; }

int main(int argc, char **argv) {
    uint64_t state = 1;
    for (int i = SIZE - 1; i >= 0; i--) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        data[i] = state >> 20 | 1;
        nodes[i] = (struct node){list, state, state >> 7};
        list = &nodes[i];
    }
    for (long round = 0, rounds = argc > 1 ? atol(argv[1]) : 3; round < rounds; round++) {
        uint64_t result = run(round);
        checksum = checksum * 31 + result;
    }
    printf("%llx\n", (unsigned long long)checksum);
}
