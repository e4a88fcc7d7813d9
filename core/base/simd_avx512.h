/* Blocks in AVX-512; simd_portable.h says what each operation means. */
#pragma once

#include <immintrin.h>

#include "core/base/bits.h"

typedef __m512i Block;

ALWAYS_INLINE Block block_zero(void) {
    return _mm512_setzero_si512();
}

ALWAYS_INLINE Block block_load(const void *from) {
    return _mm512_loadu_si512(from);
}

ALWAYS_INLINE void block_store(void *to, Block x) {
    _mm512_storeu_si512(to, x);
}

/* Eight scalar loads beat the gather instruction on AMD processors and on patched Intel ones. */
ALWAYS_INLINE Block block_gather(const Word *base, const uint32_t *index) {
    return _mm512_set_epi64((long long)base[index[7]], (long long)base[index[6]], (long long)base[index[5]],
                            (long long)base[index[4]], (long long)base[index[3]], (long long)base[index[2]],
                            (long long)base[index[1]], (long long)base[index[0]]);
}

ALWAYS_INLINE Block block_and(Block x, Block y) {
    return x & y;
}

ALWAYS_INLINE Block block_or(Block x, Block y) {
    return x | y;
}

ALWAYS_INLINE Block block_minus(Block x, Block y) {
    return _mm512_andnot_si512(y, x);
}

ALWAYS_INLINE uint32_t block_nonzero(Block x) {
    return _mm512_test_epi64_mask(x, x);
}

ALWAYS_INLINE bool block_any(Block x) {
    return block_nonzero(x) != 0;
}

ALWAYS_INLINE uint32_t nonzero_halves(__m256i eight) {
    return _mm256_test_epi32_mask(eight, eight);
}

ALWAYS_INLINE uint32_t block_nonzero_halves(Block x) {
    return _mm512_test_epi32_mask(x, x);
}

ALWAYS_INLINE uint32_t block_nonzero_quarters(Block x) {
    return _mm512_test_epi16_mask(x, x);
}

ALWAYS_INLINE Block block_broadcast(Word word) {
    return _mm512_set1_epi64((long long)word);
}
