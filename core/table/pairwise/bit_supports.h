/* For each value of each column of a plain relation, the rows that have it, as bits. */
#pragma once

#include "core/base/bits.h"
#include "core/base/cache.h"
#include "core/model/network.h"

/* STRbit's list item: one non-zero word of a value's rows. */
typedef struct __attribute__((packed, aligned(4))) {
    Word mask;
    uint32_t word;
} WordItem;

/* STRFDE-ori's list item. A factor value seldom has many rows in one word, so its words are shorter, and
 * three times as many items fit the cache: 16 bits of mask, or 8 in a table of over 2^20 rows, with the
 * word's number above them. */
typedef uint32_t ShortItem;

enum { SHORT_ITEM_SLACK = 16 }; /* so many may be read past the end of any list */

static inline uint32_t short_word_bits(uint64_t rows) {
    return rows <= 1 << 20 ? 16 : 8;
}

/* Either dense or listed. */
typedef struct {
    const Word *dense;     /* `stride` words for each value, or NULL */
    const uint32_t *first; /* value a has the items first[a] up to first[a + 1] */
    union {
        const WordItem *word_items;
        const ShortItem *short_items;
        const Word *summary; /* PW-CT: `summary_words` for each value, a bit for each non-zero block */
    };
} ColumnSupports;

typedef struct {
    uint32_t blocks, stride, summary_words; /* a block is 8 words */
    const ColumnSupports *columns;
} BitSupports;

/* Cache builders; the key is the Relation. */
CacheBuilder listed_supports;     /* STRbit: word items */
CacheBuilder mixed_supports;      /* STRFDE-ori: short items, but dense where that is not much larger */
CacheBuilder additional_supports; /* STRFDE-add: dense, and none for the last column */
CacheBuilder summarized_supports; /* PW-CT: dense, with summaries */

static inline uint32_t blocks_for(uint64_t bits) {
    return (uint32_t)((bits + 511) / 512);
}

/* Whether mixed_supports stores a column densely, given the length of all its lists. */
static inline bool dense_pays(uint64_t values, uint64_t rows, uint64_t items) {
    return values * blocks_for(rows) <= items / 4;
}
