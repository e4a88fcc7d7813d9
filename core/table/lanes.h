/* One register as 32-bit masks or as words, in the instruction set being compiled. The operators of C work
 * on both types. Only *.simd.c files include this. */
#pragma once

#include <string.h>

#include "core/base/simd.h"

#if defined(SIMD_AVX512)
enum { MASK_LANES = 8, WORD_LANES = 8 };
#elif defined(SIMD_AVX2)
enum { MASK_LANES = 8, WORD_LANES = 4 };
#else
enum { MASK_LANES = 4, WORD_LANES = 2 };
#endif

typedef uint32_t Masks __attribute__((vector_size(4 * MASK_LANES)));
typedef Word Words __attribute__((vector_size(8 * WORD_LANES)));

ALWAYS_INLINE Masks masks_load(const uint32_t *from) {
    Masks masks;
    memcpy(&masks, from, sizeof masks);
    return masks;
}

ALWAYS_INLINE void masks_store(uint32_t *to, Masks masks) {
    memcpy(to, &masks, sizeof masks);
}

ALWAYS_INLINE Words words_load(const Word *from) {
    Words words;
    memcpy(&words, from, sizeof words);
    return words;
}

/* `mask` in the lanes whose bit is set in `lanes`, zero in the others. The register is number `at` of a
 * row of 32 lanes. */
ALWAYS_INLINE Masks masks_spread(uint32_t mask, uint32_t lanes, uint32_t at) {
#if defined(SIMD_AVX512)
    return (Masks)_mm256_maskz_set1_epi32((__mmask8)(lanes >> 8 * at), (int)mask);
#else
#if defined(SIMD_AVX2)
    Masks bits = {1, 2, 4, 8, 16, 32, 64, 128};
#else
    Masks bits = {1, 2, 4, 8};
#endif
    bits <<= MASK_LANES * at;
    return (Masks)((bits & lanes) == bits) & mask;
#endif
}

/* A bit for each lane that is not zero. */
ALWAYS_INLINE uint32_t masks_nonzero(Masks masks) {
#if defined(SIMD_AVX512) || defined(SIMD_AVX2)
    return nonzero_halves((__m256i)masks);
#else
    Masks bits = (Masks)(masks != 0) & (Masks){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

ALWAYS_INLINE bool masks_any(Masks masks) {
#if defined(SIMD_AVX512) || defined(SIMD_AVX2)
    return !_mm256_testz_si256((__m256i)masks, (__m256i)masks);
#else
    return (((Words)masks)[0] | ((Words)masks)[1]) != 0;
#endif
}

/* The OR of the lanes. */
ALWAYS_INLINE uint32_t masks_unite(Masks masks) {
#if defined(SIMD_AVX512) || defined(SIMD_AVX2)
    __m128i four = _mm256_castsi256_si128((__m256i)masks) | _mm256_extracti128_si256((__m256i)masks, 1);
    Word two = (Word)_mm_cvtsi128_si64(four | _mm_unpackhi_epi64(four, four));
#else
    Word two = ((Words)masks)[0] | ((Words)masks)[1];
#endif
    return (uint32_t)(two | two >> 32);
}

ALWAYS_INLINE Word words_unite(Words words) {
    Word all = 0;
    for (int i = 0; i < WORD_LANES; i++)
        all |= words[i];
    return all;
}

ALWAYS_INLINE bool words_any(Words words) {
#if defined(SIMD_AVX512)
    return block_any((__m512i)words);
#else
    return masks_any((Masks)words);
#endif
}

ALWAYS_INLINE Word words_sum(Words words) {
    Word sum = 0;
    for (int i = 0; i < WORD_LANES; i++)
        sum += words[i];
    return sum;
}

/* A bit for each lane that has none of `bits`. */
ALWAYS_INLINE uint32_t words_avoiding(Words words, Word bits) {
#if defined(SIMD_AVX512)
    return _mm512_testn_epi64_mask((__m512i)words, _mm512_set1_epi64((long long)bits));
#elif defined(SIMD_AVX2)
    return zero_words((__m256i)(words & bits));
#else
    return (uint32_t) !(words[0] & bits) | (uint32_t) !(words[1] & bits) << 1;
#endif
}

/* Stores the lanes whose bit is set in `lanes` side by side, and may write a whole register. */
ALWAYS_INLINE void words_compress(Word *to, Words words, uint32_t lanes) {
#if defined(SIMD_AVX512)
    /* Merging, because on AMD processors the zeroing form waits for the old value of its target. */
    _mm512_storeu_si512(to, _mm512_mask_compress_epi64((__m512i)words, (__mmask8)lanes, (__m512i)words));
#elif defined(SIMD_AVX2)
#define HALVES(a, b, c, d)                                                                                   \
    { 2 * (a), 2 * (a) + 1, 2 * (b), 2 * (b) + 1, 2 * (c), 2 * (c) + 1, 2 * (d), 2 * (d) + 1 }
    static const Masks sources[16] = {
        HALVES(0, 0, 0, 0), HALVES(0, 0, 0, 0), HALVES(1, 0, 0, 0), HALVES(0, 1, 0, 0),
        HALVES(2, 0, 0, 0), HALVES(0, 2, 0, 0), HALVES(1, 2, 0, 0), HALVES(0, 1, 2, 0),
        HALVES(3, 0, 0, 0), HALVES(0, 3, 0, 0), HALVES(1, 3, 0, 0), HALVES(0, 1, 3, 0),
        HALVES(2, 3, 0, 0), HALVES(0, 2, 3, 0), HALVES(1, 2, 3, 0), HALVES(0, 1, 2, 3)};
#undef HALVES
    _mm256_storeu_si256((__m256i_u *)to,
                        _mm256_permutevar8x32_epi32((__m256i)words, (__m256i)sources[lanes]));
#else
    to[0] = words[0];
    to[lanes & 1] = words[1];
#endif
}

/* The bits of `word` under `mask`, moved together. */
ALWAYS_INLINE Word extract_bits(Word word, Word mask) {
#if defined(SIMD_AVX512) || defined(SIMD_AVX2)
    return _pext_u64(word, mask);
#else
    Word bits = 0;
    for (uint32_t filled = 0; mask;) {
        Word run = mask & ~(mask + (mask & -mask));
        bits |= (word & run) >> (lowest_bit(run) - filled);
        filled += bit_count(run);
        mask ^= run;
    }
    return bits;
#endif
}
