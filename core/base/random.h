/* SplitMix64. Generated instances depend on its exact output, so it never changes. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state; /* any seed */
} Random;

static inline uint64_t mix64(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

static inline uint64_t random_next(Random *random) {
    return mix64(random->state += 0x9e3779b97f4a7c15U);
}

static inline uint64_t random_below(Random *random, uint64_t bound) {
    return (uint64_t)((unsigned __int128)random_next(random) * bound >> 64);
}

/* In [0, 1). */
static inline double random_unit(Random *random) {
    return (double)(random_next(random) >> 11) * 0x1p-53;
}
