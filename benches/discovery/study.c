// The 25 problems of the superoptimization study, most of them from Hacker's Delight. Each pN does
// what the problem says in the plainest way, and pN_short is the well-known short form.

#include <stdbool.h>
#include <stdint.h>

typedef uint32_t word;

#define EACH_BIT(bit) for (word bit = 1; bit != 0; bit <<= 1)

// Clear the lowest set bit.
word p1(word x) {
    EACH_BIT(bit) if (x & bit) return x ^ bit;
    return 0;
}
word p1_short(word x) { return x & (x - 1); }

// Is x one less than a power of two?
bool p2(word x) {
    while (x & 1) x >>= 1;
    return x == 0;
}
bool p2_short(word x) { return (x & (x + 1)) == 0; }

// Isolate the lowest set bit.
word p3(word x) {
    EACH_BIT(bit) if (x & bit) return bit;
    return 0;
}
word p3_short(word x) { return x & -x; }

// The lowest set bit and all below it.
word p4(word x) {
    word mask = 0;
    EACH_BIT(bit) {
        mask |= bit;
        if (x & bit) break;
    }
    return mask;
}
word p4_short(word x) { return x ^ (x - 1); }

// Set all bits below the lowest set one.
word p5(word x) {
    EACH_BIT(bit) {
        if (x & bit) break;
        x |= bit;
    }
    return x;
}
word p5_short(word x) { return x | (x - 1); }

// Set the lowest clear bit.
word p6(word x) {
    EACH_BIT(bit) if (!(x & bit)) return x | bit;
    return x;
}
word p6_short(word x) { return x | (x + 1); }

// Isolate the lowest clear bit.
word p7(word x) {
    EACH_BIT(bit) if (!(x & bit)) return bit;
    return 0;
}
word p7_short(word x) { return ~x & (x + 1); }

// The trailing zeros, as a mask.
word p8(word x) {
    word mask = 0;
    EACH_BIT(bit) {
        if (x & bit) break;
        mask |= bit;
    }
    return mask;
}
word p8_short(word x) { return ~x & (x - 1); }

// Absolute value.
word p9(word x) {
    if ((int32_t)x < 0) return ~x + 1;
    return x;
}
word p9_short(word x) {
    word sign = (int32_t)x >> 31;
    return (x ^ sign) - sign;
}

static inline __attribute__((always_inline)) word leading_zeros(word x) {
    word count = 32;
    for (; x != 0; x >>= 1) count--;
    return count;
}

// Compare the numbers of leading zeros.
bool p10(word x, word y) { return leading_zeros(x) == leading_zeros(y); }
bool p10_short(word x, word y) { return (x ^ y) <= (x & y); }
bool p11(word x, word y) { return leading_zeros(x) < leading_zeros(y); }
bool p11_short(word x, word y) { return (x & ~y) > y; }
bool p12(word x, word y) { return leading_zeros(x) <= leading_zeros(y); }
bool p12_short(word x, word y) { return (y & ~x) <= x; }

// Sign.
word p13(word x) {
    if ((int32_t)x < 0) return -1;
    if ((int32_t)x > 0) return 1;
    return 0;
}
word p13_short(word x) { return (word)((int32_t)x >> 31) | -x >> 31; }

// The mean, rounded down and up.
word p14(word x, word y) { return ((uint64_t)x + y) / 2; }
word p14_short(word x, word y) { return (x & y) + ((x ^ y) >> 1); }
word p15(word x, word y) { return ((uint64_t)x + y + 1) / 2; }
word p15_short(word x, word y) { return (x | y) - ((x ^ y) >> 1); }

// Maximum.
word p16(word x, word y) {
    if (x < y) return y;
    return x;
}
word p16_short(word x, word y) { return x ^ ((x ^ y) & -(word)(x < y)); }

// Clear the lowest run of set bits.
word p17(word x) {
    word seen = 0;
    EACH_BIT(bit) {
        if (seen && !(x & bit)) break;
        seen |= x & bit;
    }
    return x ^ seen;
}
word p17_short(word x) { return ((x | (x - 1)) + 1) & x; }

// Is x a power of two?
bool p18(word x) {
    EACH_BIT(bit) if (x == bit) return true;
    return false;
}
bool p18_short(word x) { return ((x & (x - 1)) == 0) & (x != 0); }

// Exchange the field under m with the one k bits above it.
word p19(word x, word m, word k) {
    word low = x & m, high = (x >> k) & m;
    return x ^ low ^ (high << k) ^ high ^ (low << k);
}
word p19_short(word x, word m, word k) {
    word change = ((x >> k) ^ x) & m;
    return x ^ change ^ (change << k);
}

// The next number with as many set bits.
word p20(word x) {
    word lowest = x & -x, sum = x + lowest, run = x ^ sum;
    for (word bit = lowest; bit > 1; bit >>= 1) run >>= 1;
    return sum | run >> 2;
}
word p20_short(word x) {
    word lowest = x & -x, sum = x + lowest;
    return sum | ((x ^ sum) >> 2) / lowest;
}

// Cycle through a, b and c.
word p21(word x, word a, word b, word c) {
    if (x == a) return b;
    if (x == b) return c;
    if (x == c) return a;
    return a;
}
word p21_short(word x, word a, word b, word c) {
    return (-(word)(x == c) & (a ^ c)) ^ (-(word)(x == a) & (b ^ c)) ^ c;
}

// Parity.
word p22(word x) {
    word odd = 0;
    for (int i = 0; i < 32; i++) odd ^= x >> i & 1;
    return odd;
}
word p22_short(word x) {
    x ^= x >> 1;
    x ^= x >> 2;
    return (x & 0x11111111) * 0x11111111 >> 28 & 1;
}

// The number of set bits.
word p23(word x) {
    word count = 0;
    for (int i = 0; i < 32; i++) count += x >> i & 1;
    return count;
}
word p23_short(word x) {
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    return ((x + (x >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

// Round up to a power of two.
word p24(word x) {
    EACH_BIT(bit) if (bit > x - 1) return bit;
    return 0;
}
word p24_short(word x) {
    x--;
    x |= x >> 1;
    x |= x >> 2;
    x |= x >> 4;
    x |= x >> 8;
    x |= x >> 16;
    return x + 1;
}

// The high half of a product.
word p25(word x, word y) {
    uint64_t a = x >> 16, b = x & 0xffff, c = y >> 16, d = y & 0xffff;
    return ((a * c << 32) + (a * d << 16) + (b * c << 16) + b * d) >> 32;
}
word p25_short(word x, word y) {
    word a = x >> 16, b = x & 0xffff, c = y >> 16, d = y & 0xffff;
    word middle = a * d + (b * d >> 16);
    return a * c + (middle >> 16) + ((b * c + (middle & 0xffff)) >> 16);
}
