/* For each value of each column of a plain relation, the rows that have it, as bits. */
#pragma once

#include "core/base/bits.h"
#include "core/base/cache.h"
#include "core/model/network.h"

/* One non-zero word of a value's rows. */
typedef struct __attribute__((packed, aligned(4))) {
    Word mask;
    uint32_t word;
} BitSupport;

/* Either dense or listed. */
typedef struct {
    const Word *dense;       /* `stride` words for each value, or NULL */
    const Word *summary;     /* PW-CT only: `summary_words` for each value, a bit for each non-zero block */
    const uint32_t *first;   /* value a has items[first[a]] up to items[first[a + 1]] */
    const BitSupport *items; /* item 0 is empty and belongs to no value */
} ColumnSupports;

typedef struct {
    uint32_t blocks, stride, summary_words; /* a block is 8 words */
    const ColumnSupports *columns;
} BitSupports;

/* Cache builders; the key is the Relation. */
CacheBuilder listed_supports;     /* STRbit: only lists */
CacheBuilder mixed_supports;      /* STRFDE-ori: lists, but dense where nearly every word would be listed */
CacheBuilder additional_supports; /* STRFDE-add: dense, and none for the last column */
CacheBuilder summarized_supports; /* PW-CT: dense, with summaries */

static inline uint32_t blocks_for(uint64_t bits) {
    return (uint32_t)((bits + 511) / 512);
}

/* Whether mixed_supports stores a column densely, given the length of all its lists. */
bool dense_pays(uint64_t values, uint64_t rows, uint64_t items);
