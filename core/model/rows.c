#include "core/model/rows.h"

#include "core/base/bits.h"

void rows_reserve(RowsBuilder *builder, size_t extra, uint8_t width) {
    Rows *rows = &builder->rows;
    width = MAX(width, rows->width);
    size_t needed = saturating_product(saturating_sum(rows->count, extra), (size_t)rows->arity * width);
    if (needed > builder->capacity || !rows->cells) {
        size_t capacity = MAX(needed, 2 * builder->capacity);
        rows->cells = arena_resize(builder->arena, rows->cells, builder->capacity, capacity);
        builder->capacity = capacity;
    }
    if (width == rows->width)
        return;
    /* Backwards, so that widening in place overwrites only cells already moved. */
    for (size_t at = rows->count * rows->arity; at-- > 0;) {
        int64_t cell = cell_load(rows->cells, rows->width, at);
        atomic_signal_fence(memory_order_seq_cst); /* the two widths alias, which the compiler cannot know */
        cell_store(rows->cells, width, at, cell == cell_star(rows->width) ? STAR : cell);
    }
    rows->width = width;
}

void rows_add(RowsBuilder *builder, const int64_t *row) {
    Rows *rows = &builder->rows;
    int64_t least = 0, greatest = 0;
    for (uint32_t i = 0; i < rows->arity; i++) {
        if (row[i] == STAR) {
            rows->starred = true;
            continue;
        }
        least = MIN(least, row[i]);
        greatest = MAX(greatest, row[i]);
    }
    rows_reserve(builder, 1, cell_width(least, greatest));
    for (uint32_t i = 0; i < rows->arity; i++)
        cell_store(rows->cells, rows->width, rows->count * rows->arity + i, row[i]);
    rows->count++;
}

Rows rows_finish(RowsBuilder *builder) {
    Rows *rows = &builder->rows;
    size_t bytes = rows->count * rows->arity * rows->width;
    rows->cells = arena_resize(builder->arena, rows->cells, builder->capacity, bytes);
    builder->capacity = bytes;
    return *rows;
}
