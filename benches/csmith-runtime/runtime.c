/* The checksum of a generated program, and the probes that show whether it is worth keeping. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/time.h>

uint32_t crc32_context = 0xffffffff;

void transparent_crc(uint64_t value, const char *name, int verbose) {
    (void)name, (void)verbose;
    for (int bit = 0; bit < 64; bit++, value >>= 1)
        crc32_context = (crc32_context >> 1) ^ ((crc32_context ^ value) & 1 ? 0xedb88320 : 0);
}

/* One flag for each basic block, set when the block runs. Only the reference build has them. */
static const bool *first_flag, *end_flag;

/* Clang's coverage instrumentation calls this before main. Nearly every program that ends at all
 * does so at once, so SIGVTALRM stops the reference build after 0.2 s of CPU time. */
void __sanitizer_cov_bool_flag_init(const bool *first, const bool *end) {
    first_flag = first;
    end_flag = end;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 200000}, NULL);
}

__attribute__((destructor)) static void report_blocks(void) {
    int blocks = 0;
    for (const bool *flag = first_flag; flag != end_flag; flag++)
        blocks += *flag;
    if (first_flag)
        fprintf(stderr, "%d\n", blocks);
}
