/* The steps that STRFDE and PW-CT are made of. Only *.simd.c files include this. */
#pragma once

#include "core/base/simd.h"
#include "core/table/pairwise/table_state.h"

/* Stores a block, trailing the words that differ. Needs room for 8 entries at `top`, and returns the new
 * top. It has no branch, as which words change is not predictable. */
ALWAYS_INLINE TrailEntry *trail_block(TrailEntry *top, Word *address, Block old, Block new) {
    uint32_t changed = block_nonzero(block_minus(old, new));
#ifdef SIMD_AVX512
    __m512i addresses =
        _mm512_set1_epi64((long long)(uintptr_t)address) + _mm512_setr_epi64(0, 8, 16, 24, 32, 40, 48, 56);
    addresses = _mm512_mask_compress_epi64(addresses, (__mmask8)changed, addresses);
    __m512i words = _mm512_mask_compress_epi64(old, (__mmask8)changed, old);
    block_store(top,
                _mm512_permutex2var_epi64(addresses, _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), words));
    block_store(top + 4,
                _mm512_permutex2var_epi64(addresses, _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15), words));
    top += bit_count(changed);
#else
    for (uint32_t w = 0; w < 8; w++) {
        *top = (TrailEntry){address + w, address[w]};
        top += changed >> w & 1;
    }
#endif
    block_store(address, new);
    return top;
}

/* Appends base + each bit of the word. May write a few entries past the end. */
ALWAYS_INLINE uint32_t *list_word(uint32_t *out, Word word, uint32_t base) {
    uint32_t *end = out + bit_count(word);
    do {
        for (uint32_t i = 0; i < 4; i++, word &= word - 1)
            out[i] = base + lowest_bit(word | bit(63));
        out += 4;
    } while (word);
    return end;
}

/* Lists the column's values, or with `removed` those that went since it was last seen. */
ALWAYS_INLINE uint32_t list_values(const Column *column, bool removed, uint32_t *list) {
    if (column->words == 1)
        return (uint32_t)(list_word(list, removed ? *column->seen & ~*column->domain : *column->domain, 0) -
                          list);
    uint32_t *out = list;
    for (uint32_t w = 0; w < column->words; w += 8) {
        Block block = block_load(column->domain + w);
        Word words[8];
        block = removed ? block_minus(block_load(column->seen + w), block) : block;
        block_store(words, block);
        for (uint32_t rest = block_nonzero(block); rest; rest &= rest - 1)
            out = list_word(out, words[lowest_bit(rest)], 64 * (w + lowest_bit(rest)));
    }
    return (uint32_t)(out - list);
}

ALWAYS_INLINE Word column_size(const Engine *engine, const Column *column) {
    return column->words == 1 ? bit_count(*column->domain) : engine->vars[column->var].size;
}

ALWAYS_INLINE void column_mark_seen(Engine *engine, Column *column, Word size) {
    trail_reserve(engine, column->words + 9);
    trail_push(engine, &column->seen_size);
    column->seen_size = size;
    if (column->words == 1) {
        trail_push(engine, column->seen);
        *column->seen = *column->domain;
        return;
    }
    TrailEntry *top = engine->trail_top;
    for (uint32_t w = 0; w < column->words; w += 8)
        top =
            trail_block(top, column->seen + w, block_load(column->seen + w), block_load(column->domain + w));
    engine->trail_top = top;
    engine->ticks += column->words / 4;
}

/* Removes the listed values, which are increasing and not the whole domain. */
ALWAYS_INLINE void column_remove(Engine *engine, const Column *column, const uint32_t *values,
                                 uint32_t count) {
    if (column->words == 1) {
        Word lost = 0;
        for (uint32_t i = 0; i < count; i++)
            lost |= bit(values[i]);
        var_keep_word(engine, column->var, ~lost);
        return;
    }
    Word *domain = engine->vars[column->var].bits;
    trail_reserve(engine, (size_t)MIN(count, column->words) + 1);
    TrailEntry *top = engine->trail_top;
    for (uint32_t i = 0, previous = UINT32_MAX; i < count; i++) {
        uint32_t w = values[i] / 64;
        *top = (TrailEntry){&domain[w], domain[w]};
        top += w != previous;
        previous = w;
        domain[w] &= ~bit(values[i]);
    }
    engine->trail_top = top;
    var_commit_wide(engine, column->var, count);
}

/* One block of the rows that have any of the listed values. `dense` points at that block of value 0. */
ALWAYS_INLINE Block dense_union(const Word *dense, size_t stride, const uint32_t *values, uint32_t count) {
    Block rows = block_zero();
    for (uint32_t i = 0; i < count; i++)
        rows = block_or(rows, block_load(dense + values[i] * stride));
    return rows;
}

/* Keeps or drops the rows of `mask` or, if that is NULL, those with the listed values of a dense column.
 * Returns whether a row went. */
ALWAYS_INLINE bool rows_update(Engine *engine, RowSet *set, bool keep, const Word *mask, const Word *dense,
                               size_t stride, const uint32_t *values, uint32_t value_count) {
    uint32_t count = (uint32_t)set->count, kept = 0, *blocks = set->blocks;
    trail_reserve(engine, 8 * (size_t)count + 1);
    TrailEntry *top = engine->trail_top;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t b = blocks[i];
        size_t at = 8 * (size_t)b;
        Block old = block_load(set->words + at);
        Block rows = mask ? block_load(mask + at) : dense_union(dense + at, stride, values, value_count);
        Block new = keep ? block_and(old, rows) : block_minus(old, rows);
        top = trail_block(top, set->words + at, old, new);
        blocks[i] = blocks[kept];
        blocks[kept] = b;
        kept += block_any(new);
    }
    bool shrunk = top != engine->trail_top;
    *top = (TrailEntry){&set->count, count};
    engine->trail_top = top + (kept != count);
    set->count = kept;
    engine->ticks += 10 + (uint64_t)count * (3 + (mask ? 0 : value_count / 2));
    return shrunk;
}

/* Lists the values of a dense column that have no row among the given blocks of `rows`. */
ALWAYS_INLINE uint32_t dense_unsupported(Engine *engine, const BitTable *table, const Column *column,
                                         const RowSet *rows) {
    uint32_t *values = table->workspace->values, *misses = table->workspace->misses;
    uint32_t count = list_values(column, false, values), missed = 0, lost = 0;
    const Word *dense = column->supports.dense;
    size_t stride = table->stride;
    for (uint32_t i = 0; i < count; i++) {
        size_t at = column->residues[values[i]];
        misses[missed] = values[i];
        missed +=
            !block_any(block_and(block_load(rows->words + at), block_load(dense + values[i] * stride + at)));
    }
    engine->ticks += 10 + count;
    if (stride == 8)
        return missed;
    for (uint32_t i = 0; i < missed; i++) {
        const Word *support = dense + misses[i] * stride;
        uint32_t b = 0;
        for (; b < rows->count; b++) {
            uint32_t at = 8 * rows->blocks[b];
            if (block_any(block_and(block_load(rows->words + at), block_load(support + at)))) {
                column->residues[misses[i]] = at;
                break;
            }
        }
        engine->ticks += 5 + b;
        misses[lost] = misses[i];
        lost += b == rows->count;
    }
    return lost;
}

enum { NO_COLUMN = -1, SEVERAL_COLUMNS = -2 };

/* Tracks which column removed rows: if only one did, its own values keep their supports. */
ALWAYS_INLINE int32_t note_cause(int32_t cause, uint32_t column) {
    return cause == NO_COLUMN ? (int32_t)column : SEVERAL_COLUMNS;
}

typedef bool UpdateRows(Engine *engine, BitTable *table, const Column *column, bool keep, uint32_t count);
typedef uint32_t FindUnsupported(Engine *engine, const BitTable *table, const Column *column,
                                 const RowSet *rows);

/* Calls `update` for each changed column, with the values that went listed in the workspace or, when they
 * are fewer, those to keep. Returns `cause` brought up to date. */
ALWAYS_INLINE int32_t update_columns(Engine *engine, BitTable *table, int32_t cause, UpdateRows *update) {
    for (uint32_t i = 0; i < table->arity && table->live.count; i++) {
        const Column *column = &table->columns[i];
        Word size = column_size(engine, column);
        if (size == column->seen_size)
            continue;
        bool keep = 2 * size < column->seen_size;
        uint32_t count = list_values(column, !keep, table->workspace->values);
        if (update(engine, table, column, keep, count))
            cause = note_cause(cause, i);
    }
    return cause;
}

/* The table must have a live row, so no domain is emptied. */
ALWAYS_INLINE void filter_columns(Engine *engine, BitTable *table, int32_t cause, FindUnsupported *find) {
    cause = table->started ? cause : SEVERAL_COLUMNS;
    table->started = true;
    for (uint32_t i = 0; i < table->arity; i++) {
        Column *column = &table->columns[i];
        Word size = column_size(engine, column);
        if (cause != NO_COLUMN && cause != (int32_t)i && size > 1) {
            uint32_t lost = find(engine, table, column, &table->live);
            if (lost)
                column_remove(engine, column, table->workspace->misses, lost);
            size -= lost;
        }
        if (size != column->seen_size)
            column_mark_seen(engine, column, size);
    }
}

ALWAYS_INLINE bool dense_update(Engine *engine, BitTable *table, const Column *column, bool keep,
                                uint32_t count) {
    return rows_update(engine, &table->live, keep, NULL, column->supports.dense, table->stride,
                       table->workspace->values, count);
}
