/* zstd: every strategy, long-distance matching, dictionaries, streams in pieces, bad input. */
#include "workload.h"
#include <zstd.h>

enum { SIZE = 200000, ROOM = 2 * SIZE, DICTIONARY = 8000 };
static char input[SIZE], packed[ROOM], output[SIZE], dictionary[DICTIONARY];
static ZSTD_CCtx *encoder;
static ZSTD_DCtx *decoder;

static size_t checked(size_t result) {
    CHECK(!ZSTD_isError(result));
    return result;
}

static void set(ZSTD_cParameter parameter, int value) {
    checked(ZSTD_CCtx_setParameter(encoder, parameter, value));
}

static void start(int level) {
    checked(ZSTD_CCtx_reset(encoder, ZSTD_reset_session_and_parameters));
    checked(ZSTD_DCtx_reset(decoder, ZSTD_reset_session_and_parameters));
    set(ZSTD_c_compressionLevel, level);
    set(ZSTD_c_checksumFlag, 1);
}

/* Encode and decode with the parameters that are set. The result is the encoded size. */
static size_t round_trip(const char *what, int number, size_t length) {
    size_t size = checked(ZSTD_compress2(encoder, packed, ROOM, input, length));
    CHECK(ZSTD_getFrameContentSize(packed, size) == length);
    CHECK(ZSTD_decompressDCtx(decoder, output, SIZE, packed, size) == length);
    check_restored(input, output, length);
    printf("%s %d", what, number);
    print_digest(packed, size);
    return size;
}

/* A small window makes the buffers wrap around, and small pieces suspend both directions. */
static void streamed(int level) {
    start(level);
    set(ZSTD_c_windowLog, 13);
    ZSTD_inBuffer in = {input, 0, 0};
    ZSTD_outBuffer out = {packed, ROOM, 0};
    while (in.pos < SIZE) {
        in.size = smaller(in.pos + 1 + below(9000), SIZE);
        ZSTD_EndDirective end = below(5) ? ZSTD_e_continue : ZSTD_e_flush;
        checked(ZSTD_compressStream2(encoder, &out, &in, end));
    }
    CHECK(ZSTD_compressStream2(encoder, &out, &in, ZSTD_e_end) == 0);

    size_t size = out.pos;
    in = (ZSTD_inBuffer){packed, 0, 0};
    out = (ZSTD_outBuffer){output, 0, 0};
    do {
        in.size = smaller(in.pos + 1 + below(300), size);
        out.size = smaller(out.pos + 1 + below(3000), SIZE);
    } while (checked(ZSTD_decompressStream(decoder, &out, &in)) != 0);
    CHECK(out.pos == SIZE);
    check_restored(input, output, SIZE);
    printf("stream at level %d", level);
    print_digest(packed, size);
}

static void damaged(size_t size) {
    printf("damaged:");
    for (int round = 0; round < 40; round++) {
        size_t at = below(smaller(size, 4u << round / 4));
        char flip = 1 + below(255);
        packed[at] ^= flip;
        printf(" %td", (ptrdiff_t)ZSTD_decompress(output, SIZE, packed, size));
        packed[at] ^= flip;
    }
    printf("\n");
}

int main(void) {
    CHECK((encoder = ZSTD_createCCtx()) && (decoder = ZSTD_createDCtx()));
    for (enum kind kind = 0; kind < KINDS; kind++) {
        printf("== %s\n", kind_names[kind]);
        generate(kind, input, SIZE);
        generate(kind, dictionary, DICTIONARY);
        for (int level = -3; level <= 17; level += 4) {
            start(level);
            round_trip("level", level, level < 12 ? SIZE : SIZE / 4);
        }
        for (ZSTD_strategy strategy = ZSTD_fast; strategy <= ZSTD_btultra2; strategy++) {
            for (int with_dictionary = 0; with_dictionary < 2; with_dictionary++) {
                start(5);
                set(ZSTD_c_strategy, strategy);
                set(ZSTD_c_minMatch, 3 + below(5));
                if (with_dictionary) {
                    checked(ZSTD_CCtx_loadDictionary(encoder, dictionary, DICTIONARY));
                    checked(ZSTD_DCtx_loadDictionary(decoder, dictionary, DICTIONARY));
                }
                const char *what = with_dictionary ? "dictionary and strategy" : "strategy";
                round_trip(what, strategy, 1 + below(SIZE / 4));
            }
        }
        start(3);
        set(ZSTD_c_enableLongDistanceMatching, 1);
        set(ZSTD_c_windowLog, 18);
        round_trip("long matches at level", 3, SIZE);
        streamed(1 + 2 * kind);
        start(3);
        round_trip("bytes", kind, kind);
        damaged(round_trip("bytes", 3000, 3000));
    }
    ZSTD_freeCCtx(encoder);
    ZSTD_freeDCtx(decoder);
}
