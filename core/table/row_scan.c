#include "core/table/row_scan.h"

#include <stdlib.h>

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
    size_t limit = packing->width == 1 ? table->relation->rows.count / (size_t)atoi(getenv("S1") ?: "64") : (size_t)atoi(getenv("S8") ?: "64");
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
