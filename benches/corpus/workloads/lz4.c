/* LZ4: fast and HC blocks, linked blocks, dictionaries, frames, xxHash, bad input. */
#include "workload.h"
#include <lz4.h>
#include <lz4frame.h>
#include <lz4hc.h>
#include <xxhash.h>

enum { SIZE = 200000, ROOM = 2 * SIZE, BLOCK = 10000 };
static char input[SIZE], packed[ROOM], output[SIZE];

static void check_block(const char *what, int setting, int length, int size) {
    CHECK(size > 0 && LZ4_decompress_safe(packed, output, size, SIZE) == length);
    check_restored(input, output, length);
    int part = below(length);
    CHECK(LZ4_decompress_safe_partial(packed, output, size, part, SIZE) == part);
    check_restored(input, output, part);
    printf("%s %d of %d", what, setting, length);
    print_digest(packed, size);
}

/* Inputs below 64 KiB take their own path through the fast compressor. */
static void blocks(int length) {
    static const int levels[] = {2, 3, 6, 9, 10, 12};
    static LZ4_streamHC_t state;
    for (int speed = 1; speed < 100; speed *= 4) {
        int room = speed == 1 ? ROOM : LZ4_compressBound(length) - 1;
        check_block("fast", speed, length, LZ4_compress_fast(input, packed, length, room, speed));
    }
    for (size_t i = 0; i < COUNT(levels); i++)
        check_block("hc", levels[i], length,
                    LZ4_compress_HC(input, packed, length, ROOM, levels[i]));
    int taken = length, size = LZ4_compress_destSize(input, packed, &taken, 900);
    check_block("fit", 900, taken, size);
    taken = length, size = LZ4_compress_HC_destSize(&state, input, packed, &taken, 900, 9);
    check_block("hc fit", 900, taken, size);
}

/* Blocks that refer to earlier ones and to a dictionary. Level 0 is the fast compressor. */
static void linked(int level) {
    static char dictionary[BLOCK], history[1 << 16];
    memcpy(dictionary, input + SIZE / 2, BLOCK);
    LZ4_stream_t *fast = LZ4_createStream();
    LZ4_streamHC_t *high = LZ4_createStreamHC();
    LZ4_streamDecode_t *decoder = LZ4_createStreamDecode();
    CHECK(fast && high && decoder && LZ4_setStreamDecode(decoder, dictionary, BLOCK));
    LZ4_resetStreamHC_fast(high, level);
    LZ4_loadDict(fast, dictionary, BLOCK);
    LZ4_loadDictHC(high, dictionary, BLOCK);
    char *end = packed;
    for (int at = 0; at < SIZE; at += BLOCK) {
        int size = level ? LZ4_compress_HC_continue(high, input + at, end, BLOCK, 2 * BLOCK)
                         : LZ4_compress_fast_continue(fast, input + at, end, BLOCK, 2 * BLOCK, 1);
        CHECK(LZ4_decompress_safe_continue(decoder, end, output + at, size, BLOCK) == BLOCK);
        end += size;
        if (at == SIZE / 2)
            CHECK(level ? LZ4_saveDictHC(high, history, sizeof history)
                        : LZ4_saveDict(fast, history, sizeof history));
    }
    check_restored(input, output, SIZE);
    printf("linked %d", level);
    print_digest(packed, end - packed);
    LZ4_freeStream(fast);
    LZ4_freeStreamHC(high);
    LZ4_freeStreamDecode(decoder);
}

static size_t checked(size_t result) {
    CHECK(!LZ4F_isError(result));
    return result;
}

/* Returns 0 for a whole frame, else an error code or the number of bytes still expected. */
static size_t expand_frame(size_t size) {
    LZ4F_dctx *context;
    checked(LZ4F_createDecompressionContext(&context, LZ4F_VERSION));
    size_t read = 0, written = 0, in, out, status;
    do {
        in = smaller(1 + below(2u << below(17)), size - read);
        out = smaller(1 + below(2u << below(17)), SIZE - written);
        status = LZ4F_decompress(context, output + written, &out, packed + read, &in, NULL);
        read += in, written += out;
    } while (status != 0 && !LZ4F_isError(status) && in + out > 0);
    LZ4F_freeDecompressionContext(context);
    return status;
}

static size_t frame(int level) {
    LZ4F_preferences_t preferences = {.compressionLevel = level, .autoFlush = below(2)};
    preferences.frameInfo.blockMode = below(2);
    preferences.frameInfo.contentChecksumFlag = below(2);
    preferences.frameInfo.blockChecksumFlag = below(2);
    preferences.frameInfo.contentSize = below(2) * SIZE;
    LZ4F_cctx *context;
    checked(LZ4F_createCompressionContext(&context, LZ4F_VERSION));
    size_t size = checked(LZ4F_compressBegin(context, packed, ROOM, &preferences));
    for (size_t at = 0, piece; at < SIZE; at += piece) {
        piece = smaller(1 + below(80000), SIZE - at);
        size += checked(
            LZ4F_compressUpdate(context, packed + size, ROOM - size, input + at, piece, NULL));
    }
    size += checked(LZ4F_compressEnd(context, packed + size, ROOM - size, NULL));
    LZ4F_freeCompressionContext(context);
    CHECK(expand_frame(size) == 0);
    check_restored(input, output, SIZE);
    printf("frame %d", level);
    print_digest(packed, size);
    return size;
}

static void damaged(size_t size) {
    for (int round = 0; round < 12; round++) {
        size_t at = below(smaller(size, 4u << round));
        char flip = 1 + below(255);
        packed[at] ^= flip;
        printf("damaged: %s, as a block %d\n", LZ4F_getErrorName(expand_frame(size)),
               LZ4_decompress_safe(packed + at, output, size - at, SIZE));
        packed[at] ^= flip;
    }
}

static void hashes(void) {
    XXH64_state_t *state = XXH64_createState();
    CHECK(state && XXH64_reset(state, 7) == XXH_OK);
    for (size_t at = 0, piece; at < SIZE; at += piece)
        XXH64_update(state, input + at, piece = smaller(below(100), SIZE - at));
    CHECK(XXH64_digest(state) == XXH64(input, SIZE, 7));
    XXH64_freeState(state);
    unsigned long long hash = 0;
    for (size_t length = 0; length < 80; length++)
        hash = XXH64(input + 1, length, XXH32(input + 3, length, hash));
    printf("xxhash %016llx\n", hash);
}

int main(void) {
    for (enum kind kind = 0; kind < KINDS; kind++) {
        printf("== %s\n", kind_names[kind]);
        generate(kind, input, SIZE);
        blocks(SIZE);
        blocks(20000);
        for (int level = 0; level <= 10; level += 2)
            linked(level);
        for (int level = -3; level <= 9; level += 3)
            frame(level);
        damaged(frame(1));
        hashes();
    }
}
