/* libwebp: lossless and lossy coding at each method, alpha, scaling, incremental and bad input.
 * Everything runs twice: with the SSE2 routines, and with the portable C ones. */
#include "workload.h"
#include <webp/decode.h>
#include <webp/encode.h>

/* Odd sizes leave partial blocks at the right and at the bottom. */
enum { WIDTH = 93, HEIGHT = 67, STRIDE = 4 * WIDTH, BYTES = STRIDE * HEIGHT };
enum scene { GRADIENT, PALETTE, GRAIN, SCENES };
static uint8_t image[BYTES];

/* The library picks its routines by asking this function about the processor, unless it is null. */
extern int (*VP8GetCPUInfo)(int feature);

static void paint(enum scene scene) {
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            uint8_t *pixel = image + y * STRIDE + 4 * x;
            int ring = ((x - 40) * (x - 40) + (y - 30) * (y - 30)) / 90 % 7;
            for (int channel = 0; channel < 3; channel++) {
                int smooth = (x * (channel + 1) + y * (3 - channel)) / 2;
                pixel[channel] = scene == PALETTE ? ring * (20 + 9 * channel)
                                 : scene == GRAIN ? smooth + 8 * ring + (int)below(12)
                                                  : smooth;
            }
            pixel[3] = scene == GRADIENT ? 255 : 255 - 30 * ring;
        }
    }
}

static WebPMemoryWriter encode(const WebPConfig *config) {
    WebPMemoryWriter writer;
    WebPMemoryWriterInit(&writer);
    WebPPicture picture;
    CHECK(WebPValidateConfig(config) && WebPPictureInit(&picture));
    picture.use_argb = 1;
    picture.width = WIDTH;
    picture.height = HEIGHT;
    picture.writer = WebPMemoryWrite;
    picture.custom_ptr = &writer;
    CHECK(WebPPictureImportRGBA(&picture, image, STRIDE) && WebPEncode(config, &picture));
    WebPPictureFree(&picture);
    return writer;
}

/* Decoding in small pieces must give the same pixels as decoding at once. */
static void check_incremental(WebPMemoryWriter file, const uint8_t *expected) {
    static uint8_t pixels[BYTES];
    WebPIDecoder *decoder = WebPINewRGB(MODE_RGBA, pixels, BYTES, STRIDE);
    VP8StatusCode status = VP8_STATUS_SUSPENDED;
    for (size_t at = 0, piece; at < file.size && status == VP8_STATUS_SUSPENDED; at += piece) {
        piece = smaller(1 + below(200), file.size - at);
        status = WebPIAppend(decoder, file.mem + at, piece);
    }
    CHECK(status == VP8_STATUS_OK);
    WebPIDelete(decoder);
    check_restored(expected, pixels, BYTES);
}

static void decode_scaled(WebPMemoryWriter file) {
    WebPDecoderConfig config;
    CHECK(WebPInitDecoderConfig(&config));
    config.output.colorspace = below(MODE_YUV);
    config.options.use_scaling = 1;
    config.options.scaled_width = 10 + below(2 * WIDTH);
    config.options.scaled_height = 10 + below(2 * HEIGHT);
    CHECK(WebPDecode(file.mem, file.size, &config) == VP8_STATUS_OK);
    printf("  scaled in colour space %d", config.output.colorspace);
    print_digest(config.output.u.RGBA.rgba, config.output.u.RGBA.size);
    WebPFreeDecBuffer(&config.output);
}

static void damaged(WebPMemoryWriter file) {
    printf("  damaged:");
    for (int round = 0; round < 6; round++) {
        /* The first 30 bytes hold the dimensions, which must stay small. */
        size_t at = 30 + below(smaller(file.size - 30, 8u << round));
        uint8_t flip = 1 + below(255);
        file.mem[at] ^= flip;
        WebPDecoderConfig config;
        CHECK(WebPInitDecoderConfig(&config));
        printf(" %d", WebPDecode(file.mem, file.size, &config));
        WebPFreeDecBuffer(&config.output);
        file.mem[at] ^= flip;
    }
    printf("\n");
}

static void round_trip(int lossless, int method) {
    WebPConfig config;
    CHECK(WebPConfigInit(&config));
    config.lossless = lossless;
    config.method = method;
    config.exact = 1;
    config.quality = 40 + below(55);
    config.filter_type = below(2);
    config.autofilter = method == 5;
    config.use_sharp_yuv = method % 2;
    config.alpha_filtering = method % 3;
    WebPMemoryWriter file = encode(&config);
    printf("%s, method %d", lossless ? "lossless" : "lossy", method);
    print_digest(file.mem, file.size);

    int width, height;
    uint8_t *pixels = WebPDecodeRGBA(file.mem, file.size, &width, &height);
    CHECK(pixels && width == WIDTH && height == HEIGHT);
    long error = 0;
    for (size_t i = 0; i < BYTES; i++)
        error += abs(pixels[i] - image[i]);
    CHECK(error <= (lossless ? 0 : 16 * BYTES));
    printf("  decoded with an error of %ld", error);
    print_digest(pixels, BYTES);

    check_incremental(file, pixels);
    decode_scaled(file);
    damaged(file);
    WebPFree(pixels);
    WebPMemoryWriterClear(&file);
}

int main(void) {
    for (int portable = 0; portable < 2; portable++) {
        if (portable)
            VP8GetCPUInfo = NULL;
        for (enum scene scene = 0; scene < SCENES; scene++) {
            printf("== scene %d, %s\n", scene, portable ? "portable" : "SSE2");
            paint(scene);
            for (int method = 0; method <= 6; method++) {
                round_trip(1, method);
                round_trip(0, method);
            }
        }
    }
}
