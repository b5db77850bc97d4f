/* Replaces Csmith's header of this name, which defines the checksum inline. Here runtime.c defines
 * it, so that the pass sees only generated code. Otherwise it would improve the same CRC loop in
 * every program, and the count of changed functions would mean nothing. */
#include <float.h>
#include <math.h>

#include <random_inc.h>

extern uint32_t crc32_context;
void transparent_crc(uint64_t value, const char *name, int verbose);
#define crc32_gentab()
