#include "core/table/row_scan.h"

#include <stdlib.h>
#include <string.h>

static void pack_row(const Packing *packing, size_t row, Word *packed) {
    const Rows *cells = packing->cells;
    uint32_t arity = cells->arity;
    const int8_t *cell = (const int8_t *)cells->cells + row * arity;
    for (uint32_t column = 0; column < arity; column++) {
        const PackedColumn *place = &packing->columns[column];
        packed[place->word] |= (cell[column] < 0 ? place->mask + 1 : bit((Word)cell[column])) << place->shift;
    }
}

static const void *build_packing(Arena *arena, Cache *cache, const void *key) {
    (void)cache;
    const Relation *relation = key;
    const Rows *cells = &relation->rows;
    Packing *packing = NEW(arena, Packing, 1);
    PackedColumn *columns = NEW(arena, PackedColumn, cells->arity);
    uint32_t word = 0, shift = 0;
    for (uint32_t column = 0; column < cells->arity; column++) {
        uint32_t size = relation->sizes[column], bits = size + cells->starred;
        if (shift + bits > 64)
            word++, shift = 0;
        if (bits > 64 || word >= 8 || cells->width != 1)
            return packing;
        columns[column] = (PackedColumn){low_bits(size), word, shift};
        packing->stars[word] |= cells->starred ? bit(shift + size) : 0;
        shift += bits;
    }
    packing->columns = columns;
    packing->cells = cells;
    packing->width = word ? 8 : 1;
    return packing;
}

RowScan *row_scan_create(Engine *engine, const Constraint *table) {
    const Packing *packing = cache_get(engine->cache, engine->arena, build_packing, table->relation);
    if (!packing->width)
        return NULL;
    size_t limit =
        packing->width == 1 ? (size_t)atoi(getenv("S1") ?: "128") : (size_t)atoi(getenv("S8") ?: "64");
    uint32_t capacity = (uint32_t)MIN(limit, table->relation->rows.count);
    /* A list is pushed only when it halves, and vector stores overshoot by up to a block. */
    RowScan scan = {0,
                    NEW_ALIGNED(engine->arena, Word, 2 * (size_t)capacity * packing->width + 16),
                    packing,
                    table->scope,
                    table->arity,
                    capacity};
    return COPY(engine->arena, RowScan, &scan, 1);
}

bool row_scan_take_over(RowScan *scan, Engine *engine, const LiveRows *live) {
    size_t count = 0;
    for (size_t i = 0; i < live->block_count && count <= scan->capacity; i++)
        for (size_t w = 0; w < 8; w++)
            count += bit_count(live->words[live->blocks[i] + w]);
    if (count > scan->capacity)
        return false;
    const Packing *packing = scan->packing;
    Word *packed = memset(scan->rows, 0, count * packing->width * sizeof(Word));
    for (size_t i = 0; i < live->block_count; i++)
        for (size_t w = live->blocks[i]; w < live->blocks[i] + 8; w++)
            for (Word rows = live->words[w]; rows; rows &= rows - 1, packed += packing->width)
                pack_row(packing, 64 * w + lowest_bit(rows), packed);
    engine->ticks += count * (4 + scan->arity);
    trail_set(engine, &scan->window, count);
    return true;
}
