/* bzip2: several block sizes, both sorts, both decoders, streams in small pieces, bad input. */
#include "workload.h"
#include <bzlib.h>

enum { SIZE = 200000, ROOM = 2 * SIZE };
static char input[SIZE], packed[ROOM], output[SIZE];

/* The library is built without stdio, and leaves this function to its user. */
void bz_internal_error(int code) {
    fprintf(stderr, "bzip2: internal error %d\n", code);
    exit(1);
}

static size_t compress(size_t length, int block_size, int work_factor) {
    bz_stream stream = {.next_in = input, .next_out = packed, .avail_out = ROOM};
    CHECK(BZ2_bzCompressInit(&stream, block_size, 0, work_factor) == BZ_OK);
    while (stream.next_in < input + length) {
        stream.avail_in = smaller(1 + below(30000), input + length - stream.next_in);
        CHECK(BZ2_bzCompress(&stream, below(12) ? BZ_RUN : BZ_FLUSH) == BZ_RUN_OK);
    }
    int status;
    do {
        stream.avail_out = smaller(1 + below(5000), packed + ROOM - stream.next_out);
        status = BZ2_bzCompress(&stream, BZ_FINISH);
    } while (status == BZ_FINISH_OK);
    CHECK(status == BZ_STREAM_END && BZ2_bzCompressEnd(&stream) == BZ_OK);
    return stream.next_out - packed;
}

/* Pieces of a few bytes suspend and resume the decoder in each of its states. */
static int expand(size_t size, int small, unsigned piece) {
    bz_stream stream = {.next_in = packed, .next_out = output};
    CHECK(BZ2_bzDecompressInit(&stream, 0, small) == BZ_OK);
    int status, progress;
    do {
        char *in = stream.next_in, *out = stream.next_out;
        stream.avail_in = smaller(1 + below(piece), packed + size - in);
        stream.avail_out = smaller(1 + below(8 * piece), output + SIZE - out);
        status = BZ2_bzDecompress(&stream);
        progress = stream.next_in != in || stream.next_out != out;
    } while (status == BZ_OK && progress);
    CHECK(BZ2_bzDecompressEnd(&stream) == BZ_OK);
    return status;
}

static size_t round_trip(size_t length, int block_size, int work_factor, int small) {
    size_t size = compress(length, block_size, work_factor);
    CHECK(expand(size, small, small ? 4000 : 3) == BZ_STREAM_END);
    check_restored(input, output, length);
    printf("%zu bytes, block size %d, work factor %d", length, block_size, work_factor);
    print_digest(packed, size);
    return size;
}

static void damaged(size_t size) {
    printf("damaged:");
    for (int round = 0; round < 24; round++) {
        size_t at = below(smaller(size, 4u << round / 2));
        char flip = 1 + below(255);
        packed[at] ^= flip;
        printf(" %d", expand(size, round % 2, 1000));
        packed[at] ^= flip;
    }
    printf("\n");
}

int main(void) {
    for (enum kind kind = 0; kind < KINDS; kind++) {
        printf("== %s\n", kind_names[kind]);
        generate(kind, input, SIZE);
        round_trip(SIZE, 1, 30, 0);
        round_trip(SIZE / 2, 4, 1, 1);
        round_trip(SIZE, 9, 100, 0);
        round_trip(kind, 1, 0, 1);
        damaged(round_trip(3000, 1, 0, 0));
    }
}
