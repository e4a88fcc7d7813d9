/* The handing over from CT to the row scan. */
#include <string.h>

#include "core/table/compact/row_scan.h"
#include "core/table/halves.h"
#include "core/table/thresholds.h"

/* Up to eight cells from number `at` on, the first in the lowest byte. */
static inline Word eight_cells(const Rows *rows, size_t at) {
    const uint8_t *cells = (const uint8_t *)rows->cells + at;
    size_t left = rows->count * rows->arity - at;
    Word eight = 0;
    if (LIKELY(left >= 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__))
        memcpy(&eight, cells, 8);
    else
        for (size_t i = 0; i < MIN(left, 8); i++)
            eight |= (Word)cells[i] << 8 * i;
    return eight;
}

/* Packs the numbered rows into words, a column of many rows at a time, which the compiler vectorises. */
static void pack_words(const Packing *packing, const uint32_t *numbers, Word *rows, size_t count) {
    enum { BATCH = 32 };
    uint32_t arity = packing->cells->arity;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t batch = MIN(BATCH, count - first);
        Word cells[BATCH] = {0}, packed[BATCH] = {0};
        for (uint32_t column = 0; column < arity; column++) {
            for (size_t i = 0; column % 8 == 0 && i < batch; i++)
                cells[i] = eight_cells(packing->cells, (size_t)numbers[first + i] * arity + column);
            /* As a byte `*` is above every value, and its bit comes right after theirs. */
            Word star = bit_count(packing->columns[column].mask), one = bit(packing->columns[column].shift);
            for (size_t i = 0; i < BATCH; i++) {
                Word cell = cells[i] >> column % 8 * 8 & 0xff;
                packed[i] |= one << MIN(cell, star);
            }
        }
        memcpy(rows + first, packed, batch * sizeof(Word));
    }
}

/* Replaces the row numbers in the first plane by rows of fields. */
static void pack_fields(const RowScan *scan, size_t count) {
    const Word ones = 0x010101010101, star = FIELD_VALUES - 1;
    const Rows cells = *scan->packing.cells;
    size_t planes = scan->packing.planes, stride = scan->plane_stride;
    uint32_t *rows = scan->planes + PLANE_BLOCK;
    for (size_t i = 0; i < count; i++)
        for (size_t p = 0, at = (size_t)rows[i] * cells.arity; p < planes; p++, at += PLANE_FIELDS) {
            Word six = eight_cells(&cells, at), stars = six >> 7 & ones;
            rows[p * stride + i] = (uint32_t)extract_bits(six | stars * star, ones * star);
        }
}

/* Writes the numbers of the live rows, and may write a register past them. */
static void list_rows(const LiveRows *live, uint32_t *next) {
    Halves lanes;
    for (uint32_t i = 0; i < HALF_LANES; i++)
        lanes[i] = i;
    for (size_t i = 0; i < live->block_count; i++) {
        size_t first = live->blocks[i];
        for (Word words = block_nonzero(block_load(live->words + first)); words; words &= words - 1) {
            size_t w = first + lowest_bit(words);
            for (uint32_t at = 0; at < 64; at += HALF_LANES) {
                uint32_t some = (uint32_t)(live->words[w] >> at & low_bits(HALF_LANES));
                halves_compress(next, lanes + (uint32_t)(64 * w + at), some);
                next += bit_count(some);
            }
        }
    }
}

bool SIMD_NAME(row_scan_take_over)(RowScan *scan, Engine *engine, const LiveRows *live) {
    scan->savings = MIN(scan->savings, (int64_t)row_copy_ticks(scan, scan->capacity) * SAVED_COPIES);
    size_t count = 0, most = MIN(scan->capacity, (uint64_t)MAX(scan->savings, 0) / row_copy_ticks(scan, 1));
    for (size_t i = 0; i < live->block_count && count <= most; i++)
        for (size_t w = 0; w < 8; w++)
            count += bit_count(live->words[live->blocks[i] + w]);
    if (count > most)
        return false;
    if (scan->packing.columns) {
        uint32_t *numbers = scan->planes + scan->plane_stride;
        list_rows(live, numbers);
        pack_words(&scan->packing, numbers, scan->rows, count);
        block_store(scan->rows + count, block_zero());
    } else {
        list_rows(live, scan->planes + PLANE_BLOCK);
        pack_fields(scan, count);
        for (uint32_t column = 0; column < scan->arity; column++)
            scan->planes[column / PLANE_FIELDS * scan->plane_stride + column % PLANE_FIELDS] =
                (uint32_t)engine->words[scan->scope[column]];
    }
    engine->ticks += row_copy_ticks(scan, count);
    scan->savings -= (int64_t)row_copy_ticks(scan, count);
    trail_set(engine, &scan->window, count);
    return true;
}
