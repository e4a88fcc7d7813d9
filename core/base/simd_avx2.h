/* Blocks in AVX2; simd_portable.h says what each operation means. */
#pragma once

#include <immintrin.h>

#include "core/base/bits.h"

typedef struct {
    __m256i low, high;
} Block;

ALWAYS_INLINE Block block_zero(void) {
    return (Block){_mm256_setzero_si256(), _mm256_setzero_si256()};
}

ALWAYS_INLINE Block block_load(const void *from) {
    return (Block){_mm256_loadu_si256(from), _mm256_loadu_si256((const __m256i_u *)from + 1)};
}

ALWAYS_INLINE void block_store(void *to, Block x) {
    _mm256_storeu_si256(to, x.low);
    _mm256_storeu_si256((__m256i_u *)to + 1, x.high);
}

ALWAYS_INLINE __m256i gather_four(const Word *base, const uint32_t *index) {
    return _mm256_setr_epi64x((long long)base[index[0]], (long long)base[index[1]], (long long)base[index[2]],
                              (long long)base[index[3]]);
}

ALWAYS_INLINE Block block_gather(const Word *base, const uint32_t *index) {
    return (Block){gather_four(base, index), gather_four(base, index + 4)};
}

ALWAYS_INLINE Block block_and(Block x, Block y) {
    return (Block){x.low & y.low, x.high & y.high};
}

ALWAYS_INLINE Block block_or(Block x, Block y) {
    return (Block){x.low | y.low, x.high | y.high};
}

ALWAYS_INLINE Block block_minus(Block x, Block y) {
    return (Block){x.low & ~y.low, x.high & ~y.high};
}

ALWAYS_INLINE bool block_any(Block x) {
    __m256i all = x.low | x.high;
    return !_mm256_testz_si256(all, all);
}

ALWAYS_INLINE uint32_t zero_words(__m256i four) {
    return (uint32_t)_mm256_movemask_pd(
        _mm256_castsi256_pd(_mm256_cmpeq_epi64(four, _mm256_setzero_si256())));
}

ALWAYS_INLINE uint32_t block_nonzero(Block x) {
    return (zero_words(x.low) | zero_words(x.high) << 4) ^ 0xff;
}

ALWAYS_INLINE uint32_t nonzero_halves(__m256i eight) {
    return (uint32_t)_mm256_movemask_ps(
               _mm256_castsi256_ps(_mm256_cmpeq_epi32(eight, _mm256_setzero_si256()))) ^
           0xff;
}

ALWAYS_INLINE uint32_t block_nonzero_halves(Block x) {
    return nonzero_halves(x.low) | nonzero_halves(x.high) << 8;
}

ALWAYS_INLINE uint32_t block_nonzero_quarters(Block x) {
    __m256i zero = _mm256_setzero_si256();
    __m256i bytes = _mm256_packs_epi16(_mm256_cmpeq_epi16(x.low, zero), _mm256_cmpeq_epi16(x.high, zero));
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, 0xd8));
}

ALWAYS_INLINE Block block_broadcast(Word word) {
    return (Block){_mm256_set1_epi64x((long long)word), _mm256_set1_epi64x((long long)word)};
}
