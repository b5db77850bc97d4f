/* zlib: each level and strategy, streams in small pieces, dictionaries, gzip files, bad input. */
#include "workload.h"
#include <zlib.h>

enum { SIZE = 120000, ROOM = 2 * SIZE, DICTIONARY = 3000 };
static unsigned char input[SIZE], packed[ROOM], output[SIZE];

static void one_shot(int level) {
    uLongf size = ROOM, restored = SIZE;
    CHECK(compress2(packed, &size, input, SIZE, level) == Z_OK);
    CHECK(size <= compressBound(SIZE));
    CHECK(uncompress(output, &restored, packed, size) == Z_OK && restored == SIZE);
    check_restored(input, output, SIZE);
    printf("level %d", level);
    print_digest(packed, size);
}

static void inflate_in_pieces(size_t size, int window) {
    z_stream stream = {.next_in = packed, .next_out = output};
    CHECK(inflateInit2(&stream, window) == Z_OK);
    int status;
    do {
        stream.avail_in = smaller(1 + below(400), packed + size - stream.next_in);
        stream.avail_out = smaller(1 + below(900), output + SIZE - stream.next_out);
        status = inflate(&stream, Z_NO_FLUSH);
        if (status == Z_NEED_DICT)
            status = inflateSetDictionary(&stream, input, DICTIONARY);
    } while (status == Z_OK);
    CHECK(status == Z_STREAM_END && inflateEnd(&stream) == Z_OK);
    check_restored(input, output, SIZE);
}

/* `window` also selects the wrapper: negative for none, above 15 for gzip. */
static size_t streamed(int strategy, int window) {
    static const int flushes[] = {Z_NO_FLUSH,      Z_NO_FLUSH,   Z_SYNC_FLUSH,
                                  Z_PARTIAL_FLUSH, Z_FULL_FLUSH, Z_BLOCK};
    z_stream first = {.next_in = input, .next_out = packed, .avail_out = ROOM}, stream;
    gz_header header = {.name = (Bytef *)"name", .comment = (Bytef *)"comment", .hcrc = 1};
    CHECK(deflateInit2(&first, 6, Z_DEFLATED, window, 1 + below(9), strategy) == Z_OK);
    if (window > 15)
        CHECK(deflateSetHeader(&first, &header) == Z_OK);
    else if (window > 0)
        CHECK(deflateSetDictionary(&first, input, DICTIONARY) == Z_OK);
    CHECK(deflateCopy(&stream, &first) == Z_OK);
    deflateEnd(&first);
    while (stream.next_in < input + SIZE) {
        CHECK(deflateParams(&stream, below(8), strategy) == Z_OK);
        stream.avail_in = smaller(1 + below(20000), input + SIZE - stream.next_in);
        CHECK(deflate(&stream, flushes[below(COUNT(flushes))]) == Z_OK);
    }
    CHECK(deflate(&stream, Z_FINISH) == Z_STREAM_END);
    size_t size = stream.next_out - packed;
    CHECK(deflateEnd(&stream) == Z_OK);
    inflate_in_pieces(size, window);
    printf("strategy %d window %d", strategy, window);
    print_digest(packed, size);
    return size;
}

static unsigned no_more_input(void *context, unsigned char **next) {
    (void)context, (void)next;
    return 0;
}

static int append(void *cursor, unsigned char *data, unsigned size) {
    unsigned char **end = cursor;
    CHECK(*end + size <= output + SIZE);
    memcpy(*end, data, size);
    *end += size;
    return 0;
}

static void by_callback(size_t size) {
    static unsigned char window[1 << 15];
    unsigned char *end = output;
    z_stream stream = {.next_in = packed, .avail_in = size};
    CHECK(inflateBackInit(&stream, 15, window) == Z_OK);
    CHECK(inflateBack(&stream, no_more_input, NULL, append, &end) == Z_STREAM_END);
    CHECK(inflateBackEnd(&stream) == Z_OK);
    check_restored(input, output, SIZE);
}

static void damaged(size_t size) {
    for (int round = 0; round < 12; round++) {
        size_t at = below(smaller(size, 8u << round));
        unsigned char flip = 1 + below(255);
        packed[at] ^= flip;
        z_stream stream = {
            .next_in = packed, .avail_in = size, .next_out = output, .avail_out = SIZE};
        CHECK(inflateInit2(&stream, -15) == Z_OK);
        int status = inflate(&stream, Z_FINISH);
        printf("damaged: %d (%s)", status, stream.msg ? stream.msg : "no message");
        printf(", sync %d", inflateSync(&stream));
        print_digest(output, stream.next_out - output);
        inflateEnd(&stream);
        packed[at] ^= flip;
    }
}

static void through_file(void) {
    char line[32];
    gzFile file = gzopen("workload.gz", "wb3");
    CHECK(file && gzprintf(file, "size %d\n", SIZE) > 0 && gzputc(file, '!') == '!');
    CHECK(gzwrite(file, input, SIZE) == SIZE && gzclose(file) == Z_OK);
    file = gzopen("workload.gz", "rb");
    CHECK(file && gzgets(file, line, sizeof line) && gzungetc(gzgetc(file), file) == '!');
    CHECK(gzseek(file, 1, SEEK_CUR) > 0 && gzread(file, output, SIZE) == SIZE);
    CHECK(gzgetc(file) == -1 && gzeof(file) && gzrewind(file) == 0 && gzclose(file) == Z_OK);
    check_restored(input, output, SIZE);
    printf("file: %s", line);
}

static void checksums(void) {
    size_t head = below(SIZE), tail = SIZE - head;
    uLong crc = crc32_combine(crc32(0, input, head), crc32(0, input + head, tail), tail);
    uLong adler = adler32_combine(adler32(1, input, head), adler32(1, input + head, tail), tail);
    CHECK(crc == crc32(0, input, SIZE) && adler == adler32(1, input, SIZE));
    printf("crc %08lx adler %08lx\n", crc, adler);
}

int main(void) {
    for (enum kind kind = 0; kind < KINDS; kind++) {
        printf("== %s\n", kind_names[kind]);
        generate(kind, input, SIZE);
        for (int level = 0; level <= 9; level++)
            one_shot(level);
        for (int strategy = Z_DEFAULT_STRATEGY; strategy <= Z_FIXED; strategy++)
            streamed(strategy, 10 + strategy);
        streamed(Z_DEFAULT_STRATEGY, 16 + 15);
        size_t raw = streamed(Z_DEFAULT_STRATEGY, -15);
        by_callback(raw);
        damaged(raw);
        through_file();
        checksums();
    }
}
