/* What the compression workloads share: deterministic inputs, a digest and an assertion. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "line %d: failed: %s\n", __LINE__, #condition);                        \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

enum kind { TEXT, RECORDS, RUNS, PERIODIC, NOISE, MIXED, KINDS };

static const char *const kind_names[KINDS] = {"text",     "records", "runs",
                                              "periodic", "noise",   "mixed"};

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* A number below `bound`, from one fixed sequence. */
static inline uint32_t below(uint32_t bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % bound;
}

/* Fill `data` with input of the given kind, piece by piece. */
static inline void generate(enum kind kind, void *data, size_t size) {
    static const char *const words[] = {
        "the",    "of",     "a",     "loop",      "value",   "graph",    "equal",   "node",
        "branch", "effect", "class", "rewriting", "program", "saturate", "optimal", "selection"};
    for (size_t at = 0, serial = 0; at < size; serial++) {
        char piece[512];
        size_t length;
        switch (kind == MIXED ? at / 4096 % MIXED : kind) {
        case TEXT: {
            const char *word = words[below(1 + below(COUNT(words)))];
            length = sprintf(piece, "%s%s", word, below(9) ? " " : ".\n");
            break;
        }
        case RECORDS: {
            uint32_t record[] = {serial, below(200), 0xfeedf00d, serial * serial / 64};
            memcpy(piece, record, length = sizeof record);
            break;
        }
        case RUNS:
            length = 1 + below(1 + below(sizeof piece));
            memset(piece, below(7), length);
            break;
        case PERIODIC:
            length = sprintf(piece, "%s", below(500) ? "abcab" : "c");
            break;
        default:
            piece[0] = below(256);
            length = 1;
        }
        length = smaller(length, size - at);
        memcpy((char *)data + at, piece, length);
        at += length;
    }
}

/* Print the size and the FNV-1a hash of `data`, and end the line. */
static inline void print_digest(const void *data, size_t size) {
    uint64_t hash = 0xcbf29ce484222325u;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3u;
    printf(": %zu bytes, %016llx\n", size, (unsigned long long)hash);
}

/* Check that `output` equals `input`, then clear it so that the next check starts afresh. */
static inline void check_restored(const void *input, void *output, size_t size) {
    CHECK(memcmp(input, output, size) == 0);
    memset(output, 0, size);
}

#endif
