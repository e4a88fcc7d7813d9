/* A matrix of integers, row after row, in the narrowest signed type that holds them.
 * The least number of that type stands for `*`. */
#pragma once

#include "core/base/arena.h"

#define STAR INT64_MIN

typedef struct {
    void *cells;
    size_t count;
    uint32_t arity;
    uint8_t width; /* bytes a cell: 1, 2, 4 or 8 */
    bool starred;
} Rows;

static inline uint8_t cell_width(int64_t least, int64_t greatest) {
    if (least > INT8_MIN && greatest <= INT8_MAX)
        return 1;
    if (least > INT16_MIN && greatest <= INT16_MAX)
        return 2;
    return least > INT32_MIN && greatest <= INT32_MAX ? 4 : 8;
}

/* Cell number `at`, with `*` as some negative number. With a constant width it is one load. */
static inline int64_t cell_load(const void *cells, uint8_t width, size_t at) {
    switch (width) {
    case 1:
        return ((const int8_t *)cells)[at];
    case 2:
        return ((const int16_t *)cells)[at];
    case 4:
        return ((const int32_t *)cells)[at];
    default:
        return ((const int64_t *)cells)[at];
    }
}

static inline int64_t cell_star(uint8_t width) {
    return width == 1 ? INT8_MIN : width == 2 ? INT16_MIN : width == 4 ? INT32_MIN : INT64_MIN;
}

static inline void cell_store(void *cells, uint8_t width, size_t at, int64_t value) {
    value = value == STAR ? cell_star(width) : value;
    switch (width) {
    case 1:
        ((int8_t *)cells)[at] = (int8_t)value;
        break;
    case 2:
        ((int16_t *)cells)[at] = (int16_t)value;
        break;
    case 4:
        ((int32_t *)cells)[at] = (int32_t)value;
        break;
    default:
        ((int64_t *)cells)[at] = value;
    }
}

/* The cell's number, or STAR. */
static inline int64_t rows_get(const Rows *rows, size_t row, uint32_t column) {
    int64_t cell = cell_load(rows->cells, rows->width, row * rows->arity + column);
    return cell == cell_star(rows->width) ? STAR : cell;
}

/* Collects rows whose number and range are not known beforehand. */
typedef struct {
    Arena *arena;
    Rows rows;
    size_t capacity; /* in bytes */
} RowsBuilder;

static inline RowsBuilder rows_begin(Arena *arena, uint32_t arity) {
    return (RowsBuilder){arena, {.arity = arity, .width = 1}, 0};
}

/* Makes room for `extra` more rows with cells of at least `width` bytes. */
void rows_reserve(RowsBuilder *builder, size_t extra, uint8_t width);
void rows_add(RowsBuilder *builder, const int64_t *row);
Rows rows_finish(RowsBuilder *builder);
