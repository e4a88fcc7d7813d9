/* Single words and plain bitsets. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef uint64_t Word;

static inline size_t words_for(uint64_t bits) {
    return (bits + 63) / 64;
}

/* The word with only bit `index` modulo 64 set. */
static inline Word bit(uint64_t index) {
    return (Word)1 << (index % 64);
}

static inline Word low_bits(uint64_t count) {
    return count >= 64 ? ~(Word)0 : bit(count) - 1;
}

static inline uint32_t bit_count(Word word) {
    return (uint32_t)__builtin_popcountll(word);
}

static inline uint32_t lowest_bit(Word nonzero) {
    return (uint32_t)__builtin_ctzll(nonzero);
}

static inline uint32_t highest_bit(Word nonzero) {
    return 63 - (uint32_t)__builtin_clzll(nonzero);
}

static inline bool bitset_has(const Word *set, uint64_t index) {
    return set[index / 64] >> (index % 64) & 1;
}

static inline void bitset_add(Word *set, uint64_t index) {
    set[index / 64] |= bit(index);
}

static inline void bitset_remove(Word *set, uint64_t index) {
    set[index / 64] &= ~bit(index);
}

/* Makes the set hold exactly 0..count-1. */
static inline void bitset_fill(Word *set, uint64_t count) {
    for (size_t w = 0; w < words_for(count); w++)
        set[w] = low_bits(count - 64 * w);
}

static inline uint64_t saturating_product(uint64_t a, uint64_t b) {
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

static inline uint64_t saturating_sum(uint64_t a, uint64_t b) {
    return a + b < a ? UINT64_MAX : a + b;
}
