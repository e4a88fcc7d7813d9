/* STRFDE-ori (Wang, Li and Li, 2021, Algorithm 3): STRbit's lists of non-zero support words, with residues
 * that need no trailing. */
#include "core/table/pairwise/kernels.h"
#include "core/table/pairwise/propagators.h"

ALWAYS_INLINE bool delete_invalid_rows(Engine *engine, BitTable *table, const Column *column, bool keep,
                                       uint32_t count) {
    if (column->supports.dense)
        return dense_update(engine, table, column, keep, count);
    const uint32_t *values = table->workspace->values, *first = column->supports.first;
    const BitSupport *items = column->supports.items;
    Word *mask = table->workspace->rows;
    for (uint32_t b = 0; b < table->live.count; b++)
        block_store(mask + 8 * (size_t)table->live.blocks[b], block_zero());
    uint64_t ticks = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t from = first[values[i]], to = first[values[i] + 1];
        for (uint32_t at = from; at < to; at++)
            mask[items[at].word] |= items[at].mask;
        ticks += 3 + to - from;
    }
    engine->ticks += ticks;
    return rows_update(engine, &table->live, keep, mask, NULL, 0, NULL, 0);
}

ALWAYS_INLINE uint32_t search_supports(Engine *engine, const BitTable *table, const Column *column,
                                       const RowSet *rows) {
    if (column->supports.dense)
        return dense_unsupported(engine, table, column, rows);
    uint32_t *values = table->workspace->values, *misses = table->workspace->misses;
    uint32_t count = list_values(column, false, values), missed = 0, lost = 0, *residues = column->residues;
    const uint32_t *first = column->supports.first;
    const BitSupport *items = column->supports.items;
    const Word *live = rows->words;
    for (uint32_t i = 0; i < count; i++) {
        const BitSupport *item = &items[residues[values[i]]];
        misses[missed] = values[i];
        missed += !(item->mask & live[item->word]);
    }
    uint64_t ticks = 10 + 2 * (uint64_t)count;
    for (uint32_t i = 0; i < missed; i++) {
        uint32_t value = misses[i], at = first[value], to = first[value + 1];
        while (at < to && !(items[at].mask & live[items[at].word]))
            at++;
        ticks += 5 + at - first[value];
        residues[value] = at < to ? at : residues[value];
        misses[lost] = value;
        lost += at == to;
    }
    engine->ticks += ticks;
    return lost;
}

static bool enforce_gac(Propagator *self, Engine *engine, uint32_t position) {
    BitTable *table = (BitTable *)self;
    (void)position;
    int32_t cause = update_columns(engine, table, NO_COLUMN, delete_invalid_rows);
    if (!table->live.count)
        return false;
    filter_columns(engine, table, cause, search_supports);
    return true;
}

void SIMD_NAME(post_strfde_ori)(const Posting *posting) {
    BitTable *table = NEW(posting->engine->arena, BitTable, 1);
    bit_table_post(posting, table, enforce_gac, posting->table->arity);
    table->live = row_set_create(posting->engine->arena, posting->table->relation->rows.count);
}
