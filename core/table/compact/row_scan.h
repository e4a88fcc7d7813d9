/* Once a table has few live rows, testing them all beats looking for a support for each value. A row is
 * seen as one bit for each value of each column, so that one AND with the absent values tests it and one OR
 * collects the values that it supports. Where those bits fit a word, the word is stored. Otherwise a row has
 * a field of five bits for each column, which a vector shift turns into bits. */
#pragma once

#include "core/table/compact/live_rows.h"

/* A plane holds six fields of every row, in half a word each. `*` is the last value of a field. */
enum { FIELD_BITS = 5, FIELD_VALUES = 1 << FIELD_BITS, PLANE_FIELDS = 6, FIELD_COLUMNS = 36 };
/* In each plane a list has whole blocks of rows, after a block with the domains that they were tested on. */
enum { PLANE_BLOCK = 16 };

typedef struct {
    Word mask; /* the column's values, before the shift; the next bit stands for `*` in a starred table */
    uint32_t shift;
} PackedColumn;

typedef struct {
    const PackedColumn *columns; /* NULL for rows of fields */
    uint32_t planes;             /* 0 for rows of one word, and when rows fit neither form */
    Word stars;                  /* the bits that stand for `*`, in a word or in each column */
    const Rows *cells;
} Packing;

/* Copying the rows is repaid only by the runs below that node, and a dive that returns to the root has few.
 * So a scan saves up what it gains over Compact-Table, and copies only what it can pay for. */
typedef struct {
    Word window; /* trailed: where the top list starts << 32 | its row count; 0 until it takes over */
    /* A stack of ever shorter lists, or one for each plane. */
    union {
        Word *rows; /* padded with zeros to whole blocks */
        uint32_t *planes;
    };
    size_t plane_stride;
    Packing packing;
    const Var *scope;
    uint32_t arity, capacity;
    int64_t savings;  /* in ticks */
    int64_t ct_ticks; /* the recent mean of a run of Compact-Table */
} RowScan;

/* NULL when the table's rows cannot be packed, or `room` bytes hold too few of them. */
RowScan *row_scan_create(Engine *engine, const Constraint *table, size_t room);

static inline uint64_t row_scan_ticks(const RowScan *scan, uint64_t rows) {
    return 10 + scan->arity + (scan->packing.columns ? rows / 4 : rows * scan->packing.planes / 8);
}

static inline uint64_t row_copy_ticks(const RowScan *scan, uint64_t rows) {
    return rows * (scan->packing.columns ? 4 + scan->arity / 4 : 1 + scan->packing.planes);
}

/* Copies the live rows if they are few enough. They stay as they are until backtracking passes here. */
typedef bool RowScanTakeOver(RowScan *scan, Engine *engine, const LiveRows *live);
SIMD_DECLARE(RowScanTakeOver, row_scan_take_over);

typedef bool RowScanFilter(RowScan *scan, Engine *engine);
SIMD_DECLARE(RowScanFilter, row_scan_filter);
