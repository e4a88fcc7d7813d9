#include "core/read/row_blocks.h"

#include <string.h>

#include "core/base/simd.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(SIMD_AVX512)
enum { LANES = 64 };
#elif defined(SIMD_AVX2)
enum { LANES = 32 };
#else
enum { LANES = 16 };
#endif
enum { BLOCK = 64 };

typedef uint8_t Bytes __attribute__((vector_size(LANES)));

/* A bit for each byte of a block. */
typedef struct {
    Word digit, star, comma, open, close, space;
} Classes;

/* The number that ends just before each byte of a block is units + 100 * hundreds. */
typedef struct {
    uint8_t units[BLOCK], hundreds[BLOCK];
} Numbers;

ALWAYS_INLINE Bytes load(const char *at) {
    Bytes bytes;
    memcpy(&bytes, at, sizeof bytes);
    return bytes;
}

ALWAYS_INLINE Word bits_of(Bytes all_or_nothing) {
#if defined(SIMD_AVX512)
    return _mm512_movepi8_mask((__m512i)all_or_nothing);
#elif defined(SIMD_AVX2)
    return (uint32_t)_mm256_movemask_epi8((__m256i)all_or_nothing);
#elif defined(__SSE2__)
    return (uint32_t)_mm_movemask_epi8((__m128i)all_or_nothing);
#else
    Word bits = 0;
    for (unsigned lane = 0; lane < LANES; lane++)
        bits |= (Word)(all_or_nothing[lane] & 1) << lane;
    return bits;
#endif
}

ALWAYS_INLINE Bytes digits_among(Bytes text) {
    return (Bytes)((Bytes)(text - '0') <= 9);
}

ALWAYS_INLINE Classes classify(const char *block, bool bars) {
    Classes classes = {0};
    for (unsigned i = 0; i < BLOCK; i += LANES) {
        Bytes text = load(block + i);
        classes.digit |= bits_of(digits_among(text)) << i;
        classes.star |= bits_of((Bytes)(text == '*')) << i;
        classes.comma |= bits_of((Bytes)(text == (uint8_t)(bars ? ' ' : ','))) << i;
        classes.close |= bits_of((Bytes)(text == (uint8_t)(bars ? '|' : ')'))) << i;
        if (!bars)
            classes.open |= bits_of((Bytes)(text == '(')) << i;
        Bytes breaks = (Bytes)((text == '\n') | (text == '\r'));
        classes.space |= bits_of(bars ? breaks : breaks | (Bytes)(text == ' ')) << i;
    }
    return classes;
}

/* The bytes that come `distance` after one of a class. */
ALWAYS_INLINE Word after(Word now, Word before, unsigned distance) {
    return now << distance | before >> (BLOCK - distance);
}

/* The bytes that break the grammar, or that make a number too long for the width. */
ALWAYS_INLINE Word faults(const Classes *now, const Classes *before, bool bars, uint8_t width) {
    Word after_digit = after(now->digit, before->digit, 1), after_star = after(now->star, before->star, 1);
    Word between_rows = after(now->close | now->space, before->close | before->space, 1);
    Word cell_due = after(now->comma | now->open, before->comma | before->open, 1);
    Word cell_starts = (now->digit & ~after_digit) | now->star;
    Word bad = ~(now->digit | now->star | now->comma | now->open | now->close | now->space);
    bad |= (now->comma | now->close) & ~(after_digit | after_star);
    if (bars)
        bad |= (cell_starts ^ (cell_due | (between_rows & ~now->space))) | (now->space & ~between_rows);
    else
        bad |= (cell_starts ^ cell_due) | ((now->open | now->space) ^ between_rows);
    Word too_long = now->digit;
    for (unsigned distance = 1; distance <= 2U * width; distance++)
        too_long &= after(now->digit, before->digit, distance);
    return bad | too_long;
}

/* The value of the up to two digits before each byte, in the lanes that `valid` keeps. Leaves in `valid`
 * the lanes where both were digits. */
ALWAYS_INLINE Bytes two_digits(const char *at, Bytes *valid) {
    Bytes ones = load(at - 1), tens = load(at - 2);
    *valid &= digits_among(ones);
    ones = (ones - '0') & *valid;
    *valid &= digits_among(tens);
    return ones + ((tens - '0') & *valid) * 10;
}

/* A star becomes the top bit of the cell. */
ALWAYS_INLINE void read_numbers(const char *block, Numbers *numbers, uint8_t width) {
    for (unsigned i = 0; i < BLOCK; i += LANES) {
        Bytes valid = ~(Bytes){0}, star = (Bytes)(load(block + i - 1) == '*') & 0x80;
        Bytes units = two_digits(block + i, &valid) | star;
        memcpy(numbers->units + i, &units, LANES);
        if (width == 2) {
            Bytes hundreds = two_digits(block + i - 2, &valid);
            memcpy(numbers->hundreds + i, &hundreds, LANES);
        }
    }
}

/* May write up to a block beyond the last cell. */
ALWAYS_INLINE void store_cells(void *cells, size_t count, const Numbers *numbers, Word ends, uint8_t width) {
#ifdef SIMD_AVX512
    for (unsigned i = 0; width == 1 && i < BLOCK; i += 16, ends >>= 16) {
        __m512i wide = _mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)(numbers->units + i)));
        _mm_storeu_si128((void *)((uint8_t *)cells + count),
                         _mm512_cvtepi32_epi8(_mm512_maskz_compress_epi32((__mmask16)ends, wide)));
        count += bit_count((uint16_t)ends);
    }
#endif
    for (; ends; ends &= ends - 1, count++) {
        uint32_t at = lowest_bit(ends);
        if (width == 1)
            ((uint8_t *)cells)[count] = numbers->units[at];
        else if (numbers->units[at] & 0x80)
            ((int16_t *)cells)[count] = INT16_MIN;
        else
            ((int16_t *)cells)[count] = (int16_t)(numbers->units[at] + 100 * numbers->hundreds[at]);
    }
}

ALWAYS_INLINE const char *scan(Rows *rows, const char *start, const char *end, bool bars, uint8_t width) {
    size_t row_count = rows->count, arity = rows->arity, cell_count = row_count * arity;
    size_t row_end = cell_count + arity;
    void *cells = rows->cells;
    const char *taken = start, *first_star = end;
    Classes before = {.close = bit(BLOCK - 1)};
    Word bad = 0;
    for (const char *block = start; !bad && end - block >= BLOCK; block += BLOCK) {
        Classes now = classify(block, bars);
        bad = faults(&now, &before, bars, width);
        Word ends = (now.comma | now.close) & (bad - 1) & ~bad;
        Numbers numbers;
        read_numbers(block, &numbers, width);
        store_cells(cells, cell_count, &numbers, ends, width);
        for (Word closes = now.close & ends; closes; closes &= closes - 1) {
            if (cell_count + bit_count(ends & (closes ^ (closes - 1))) != row_end) {
                bad = 1;
                break;
            }
            row_end += arity;
            row_count++;
            taken = block + lowest_bit(closes) + 1;
        }
        if (UNLIKELY(now.star) && first_star == end)
            first_star = block + lowest_bit(now.star);
        cell_count += bit_count(ends);
        before = now;
    }
    rows->count = row_count;
    rows->starred |= first_star < taken;
    return taken;
}

const char *SIMD_NAME(scan_row_blocks)(RowsBuilder *builder, const char *start, const char *end, bool bars) {
    Rows *rows = &builder->rows;
    if (end - start < BLOCK || rows->width > 2)
        return start;
    /* A cell takes at least two bytes of text. */
    rows_reserve(builder, ((size_t)(end - start) / 2 + BLOCK) / rows->arity + 1, 1);
    if (rows->width == 1)
        return bars ? scan(rows, start, end, true, 1) : scan(rows, start, end, false, 1);
    return bars ? scan(rows, start, end, true, 2) : scan(rows, start, end, false, 2);
}
