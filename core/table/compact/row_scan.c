#include "core/table/compact/row_scan.h"

#include "core/table/thresholds.h"

static const void *build_packing(Arena *arena, Cache *cache, const void *key) {
    (void)cache;
    const Relation *relation = key;
    const Rows *cells = &relation->rows;
    uint64_t bits = 0, widest = 0;
    for (uint32_t column = 0; column < cells->arity; column++) {
        bits += relation->sizes[column] + cells->starred;
        widest = MAX(widest, relation->sizes[column] + cells->starred);
    }
    Packing packing = {.cells = cells};
    if (cells->width == 1 && bits <= 64) {
        PackedColumn *columns = NEW(arena, PackedColumn, cells->arity);
        for (uint32_t column = 0, shift = 0; column < cells->arity; column++) {
            columns[column] = (PackedColumn){low_bits(relation->sizes[column]), shift};
            shift += relation->sizes[column] + cells->starred;
            packing.stars |= cells->starred ? bit(shift - 1) : 0;
        }
        packing.columns = columns;
    } else if (cells->width == 1 && widest <= FIELD_VALUES && cells->arity <= FIELD_COLUMNS) {
        packing.planes = (cells->arity + PLANE_FIELDS - 1) / PLANE_FIELDS;
        packing.stars = cells->starred ? bit(FIELD_VALUES - 1) : 0;
    }
    return COPY(arena, Packing, &packing, 1);
}

RowScan *row_scan_create(Engine *engine, const Constraint *table, size_t room) {
    const Packing *packing = cache_get(engine->cache, engine->arena, build_packing, table->relation);
    size_t rows = table->relation->rows.count;
    if ((!packing->columns && !packing->planes) || rows > UINT32_MAX)
        return NULL;
    size_t row_bytes = packing->columns ? sizeof(Word) : packing->planes * sizeof(uint32_t);
    uint32_t capacity = (uint32_t)MIN(MIN(rows, SCAN_ROWS), room / (2 * row_bytes));
    if (!capacity || capacity < MIN(SCAN_ROWS, rows / SCAN_LEAST_PART))
        return NULL;
    /* A list is pushed only when it halves. Each is padded, and the last store overshoots by a block. */
    size_t padding = packing->columns ? 8 : 2 * PLANE_BLOCK;
    size_t length = (2 * (size_t)capacity / padding + highest_bit(capacity) + 4) * padding;
    RowScan scan = {.rows = arena_aligned(engine->arena, length, row_bytes),
                    .plane_stride = length,
                    .packing = *packing,
                    .scope = table->scope,
                    .arity = table->arity,
                    .capacity = capacity};
    return COPY(engine->arena, RowScan, &scan, 1);
}
