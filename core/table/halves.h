/* The widest register of the instruction set being compiled, as halves of words. The operators of C work on
 * it. Only *.simd.c files include this. */
#pragma once

#include "core/table/lanes.h"

enum { HALF_LANES = 2 * WORD_LANES };

typedef uint32_t Halves __attribute__((vector_size(4 * HALF_LANES)));

ALWAYS_INLINE Halves halves_load(const uint32_t *from) {
    Halves halves;
    memcpy(&halves, from, sizeof halves);
    return halves;
}

ALWAYS_INLINE void halves_store(uint32_t *to, Halves halves) {
    memcpy(to, &halves, sizeof halves);
}

/* A bit for each lane that is not zero. */
ALWAYS_INLINE uint32_t halves_nonzero(Halves halves) {
#if defined(SIMD_AVX512)
    return block_nonzero_halves((__m512i)halves);
#else
    return masks_nonzero(halves);
#endif
}

/* The OR of the lanes. */
ALWAYS_INLINE uint32_t halves_unite(Halves halves) {
#if defined(SIMD_AVX512)
    return masks_unite(
        (Masks)(_mm512_castsi512_si256((__m512i)halves) | _mm512_extracti64x4_epi64((__m512i)halves, 1)));
#else
    return masks_unite(halves);
#endif
}

ALWAYS_INLINE Halves halves_min(Halves a, Halves b) {
#if defined(SIMD_AVX512)
    return (Halves)_mm512_min_epu32((__m512i)a, (__m512i)b);
#elif defined(SIMD_AVX2)
    return (Halves)_mm256_min_epu32((__m256i)a, (__m256i)b);
#else
    return b ^ ((a ^ b) & (Halves)(a < b));
#endif
}

/* The least lane, which is below 65,536 or else counts as 65,535. */
ALWAYS_INLINE uint32_t halves_least(Halves halves) {
#if defined(SIMD_AVX512)
    __m256i words = _mm512_cvtusepi32_epi16((__m512i)halves);
    __m128i eight = _mm_min_epu16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(eight));
#elif defined(SIMD_AVX2)
    __m256i low = (__m256i)halves_min(halves, (Halves){0} + UINT16_MAX);
    __m128i eight = _mm_packus_epi32(_mm256_castsi256_si128(low), _mm256_extracti128_si256(low, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(eight));
#else
    return MIN(MIN(MIN(halves[0], halves[1]), MIN(halves[2], halves[3])), UINT16_MAX);
#endif
}

/* The number of bits in each lane. */
ALWAYS_INLINE Halves halves_count(Halves halves) {
#if defined(SIMD_AVX512)
    __m512i counts = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
    __m512i bytes = _mm512_add_epi8(_mm512_shuffle_epi8(counts, (__m512i)(halves & 0x0f0f0f0f)),
                                    _mm512_shuffle_epi8(counts, (__m512i)(halves >> 4 & 0x0f0f0f0f)));
    return (Halves)_mm512_madd_epi16(_mm512_maddubs_epi16(bytes, _mm512_set1_epi8(1)), _mm512_set1_epi16(1));
#elif defined(SIMD_AVX2)
    __m256i counts =
        _mm256_broadcastsi128_si256(_mm_set_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100));
    __m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(counts, (__m256i)(halves & 0x0f0f0f0f)),
                                    _mm256_shuffle_epi8(counts, (__m256i)(halves >> 4 & 0x0f0f0f0f)));
    return (Halves)_mm256_madd_epi16(_mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1)), _mm256_set1_epi16(1));
#else
    return (Halves){bit_count(halves[0]), bit_count(halves[1]), bit_count(halves[2]), bit_count(halves[3])};
#endif
}

/* Stores the lanes whose bit is set in `lanes` side by side, and may write a whole register. */
ALWAYS_INLINE void halves_compress(uint32_t *to, Halves halves, uint32_t lanes) {
#if defined(SIMD_AVX512)
    halves_store(to, (Halves)_mm512_mask_compress_epi32((__m512i)halves, (__mmask16)lanes, (__m512i)halves));
#elif defined(SIMD_AVX2)
    Word sources = _pext_u64(0x0706050403020100, _pdep_u64(lanes, 0x0101010101010101) * 0xff);
    halves_store(to, (Halves)_mm256_permutevar8x32_epi32(
                         (__m256i)halves, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)sources))));
#else
    for (int i = 0; i < HALF_LANES; to += lanes >> i++ & 1)
        *to = halves[i];
#endif
}

/* In each lane, the bit whose number is in the lane's lowest five bits. */
ALWAYS_INLINE Halves halves_bits(Halves numbers) {
#if defined(SIMD_AVX512)
    return (Halves)_mm512_rolv_epi32(_mm512_set1_epi32(1), (__m512i)numbers);
#else
    return ((Halves){0} + 1) << (numbers & 31);
#endif
}
