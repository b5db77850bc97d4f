// What the drivers share: an assertion, and a fixed sequence of damaged copies of a text.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            std::fprintf(stderr, "line %d: failed: %s\n", __LINE__, #condition);                   \
            std::exit(1);                                                                          \
        }                                                                                          \
    } while (0)

// A number below `bound`, from one fixed sequence.
inline unsigned below(std::size_t bound) {
    static std::uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % bound;
}

// `text` with one character removed, or replaced by another of its own, or with its end cut off.
inline std::string damaged(std::string text) {
    std::size_t at = below(text.size());
    switch (below(8)) {
    case 0:
        return text.substr(0, at);
    case 1:
    case 2:
        return text.erase(at, 1);
    default:
        char other = text[below(text.size())];
        text[at] = other;
        return text;
    }
}

// Prints its name when it is destroyed, so that the output shows each cleanup in order.
struct Scope {
    const char *name;
    ~Scope() { std::printf("leaving %s\n", name); }
};
