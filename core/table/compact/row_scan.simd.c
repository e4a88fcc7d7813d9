#include "core/table/compact/row_scan.h"

#include <assert.h>

#include "core/engine/var.h"
#include "core/table/halves.h"

/* Returns how many of the rows avoid `absent`, and gathers their bits. `count` is whole blocks. */
ALWAYS_INLINE size_t count_words(const Word *rows, size_t count, Word absent, Word *supported) {
    Words all = {0}, valid_counts = {0};
    for (size_t i = 0; i < count; i += 8)
        for (size_t part = 0; part < 8; part += WORD_LANES) {
            Words some = words_load(rows + i + part), valid = (Words)((some & absent) == 0);
            all |= some & valid;
            valid_counts -= valid;
        }
    *supported = words_unite(all);
    return words_sum(valid_counts);
}

/* The padding is copied too, and stays last. */
ALWAYS_INLINE void copy_words(const Word *rows, size_t count, Word absent, Word *kept) {
    for (size_t i = 0; i < count; i += WORD_LANES) {
        Words some = words_load(rows + i);
        uint32_t valid = words_avoiding(some, absent);
        words_compress(kept, some, valid);
        kept += bit_count(valid);
    }
    block_store(kept, block_zero());
}

ALWAYS_INLINE bool filter_words(RowScan *scan, Engine *engine, size_t first, size_t count) {
    const PackedColumn *columns = scan->packing.columns;
    Word stars = scan->packing.stars, present = stars, supported;
    for (uint32_t column = 0; column < scan->arity; column++)
        present |= engine->words[scan->scope[column]] << columns[column].shift;
    size_t padded = (count + 7) / 8 * 8;
    Word *rows = scan->rows + first;
    size_t kept = count_words(rows, padded, ~present, &supported) - (padded - count);
    assert(kept <= count && !(supported & ~present));
    if (!kept)
        return false;
    if (2 * kept <= count && count > 8) {
        copy_words(rows, padded, ~present, rows + padded);
        trail_set(engine, &scan->window, (first + padded) << 32 | kept);
        engine->ticks += count / 4;
    }
    if (!(present & ~supported & ~stars))
        return true;
    trail_reserve(engine, (size_t)scan->arity + 1);
    for (uint32_t column = 0; column < scan->arity; column++) {
        const PackedColumn *place = &columns[column];
        Word any = (supported & stars) >> place->shift & (place->mask + 1);
        Var x = scan->scope[column];
        var_store_word(engine, x, any ? engine->words[x] : supported >> place->shift & place->mask);
    }
    engine->ticks += 2 * (uint64_t)scan->arity;
    return true;
}

typedef struct {
    const uint32_t *plane;
    uint32_t shift, absent;
} FieldTest;

/* Copies the rows that pass the tests, and returns their number. */
ALWAYS_INLINE size_t copy_fields(const RowScan *scan, const uint32_t *rows, size_t count,
                                 const FieldTest *tests, const FieldTest *end, uint32_t *copies) {
    enum { STEP = 2 * HALF_LANES };
    size_t kept = 0, stride = scan->plane_stride, planes = scan->packing.planes;
    for (size_t i = 0; i < count; i += STEP) {
        Halves low = {0}, high = {0};
        for (const FieldTest *test = tests; test != end; test++) {
            low |= halves_bits(halves_load(test->plane + i) >> test->shift) & test->absent;
            high |= halves_bits(halves_load(test->plane + i + HALF_LANES) >> test->shift) & test->absent;
        }
        Word valid =
            ~(halves_nonzero(low) | halves_nonzero(high) << HALF_LANES) & low_bits(MIN(count - i, STEP));
        uint32_t first = (uint32_t)(valid & low_bits(HALF_LANES)), second = (uint32_t)(valid >> HALF_LANES);
        for (size_t at = 0; at < planes * stride; at += stride) {
            halves_compress(copies + at + kept, halves_load(rows + at + i), first);
            halves_compress(copies + at + kept + bit_count(first), halves_load(rows + at + i + HALF_LANES),
                            second);
        }
        kept += bit_count(valid);
    }
    return kept;
}

/* The values in each field of a plane. Its first row stands in for those that the last register lacks. */
ALWAYS_INLINE void collect_fields(uint32_t *plane, size_t count, uint32_t *values) {
    Halves found[PLANE_FIELDS] = {0};
    halves_store(plane + count, (Halves){0} + plane[0]);
    for (size_t i = 0; i < count; i += HALF_LANES)
        for (int field = 0; field < PLANE_FIELDS; field++)
            found[field] |= halves_bits(halves_load(plane + i) >> FIELD_BITS * field);
    for (int field = 0; field < PLANE_FIELDS; field++)
        values[field] = halves_unite(found[field]);
}

ALWAYS_INLINE bool filter_fields(RowScan *scan, Engine *engine, size_t first, size_t count) {
    size_t next = first + (count + PLANE_BLOCK - 1) / PLANE_BLOCK * PLANE_BLOCK + PLANE_BLOCK;
    uint32_t stars = (uint32_t)scan->packing.stars, *list = scan->planes + first, *copy = scan->planes + next;
    FieldTest tests[FIELD_COLUMNS + 1], *end = tests;
    for (uint32_t column = 0; column < scan->arity; column++) {
        const uint32_t *plane = list + column / PLANE_FIELDS * scan->plane_stride;
        uint32_t field = column % PLANE_FIELDS;
        *end = (FieldTest){plane + PLANE_BLOCK, FIELD_BITS * field,
                           plane[field] & ~((uint32_t)engine->words[scan->scope[column]] | stars)};
        end += end->absent != 0;
    }
    size_t kept = copy_fields(scan, list + PLANE_BLOCK, count, tests, end, copy + PLANE_BLOCK);
    if (!kept)
        return false;
    if (2 * kept <= count)
        trail_set(engine, &scan->window, next << 32 | kept);
    trail_reserve(engine, (size_t)scan->arity + 1);
    for (uint32_t column = 0; column < scan->arity; copy += scan->plane_stride) {
        collect_fields(copy + PLANE_BLOCK, kept, copy);
        for (uint32_t field = 0; field < PLANE_FIELDS && column < scan->arity; field++) {
            Var x = scan->scope[column++];
            var_store_word(engine, x, copy[field] & stars ? engine->words[x] : copy[field]);
        }
    }
    return true;
}

bool SIMD_NAME(row_scan_filter)(RowScan *scan, Engine *engine) {
    size_t first = scan->window >> 32, count = (uint32_t)scan->window;
    assert(count > 0 && count <= scan->capacity);
    uint64_t ticks = row_scan_ticks(scan, count);
    engine->ticks += ticks;
    scan->savings += scan->ct_ticks - (int64_t)ticks;
    return scan->packing.columns ? filter_words(scan, engine, first, count)
                                 : filter_fields(scan, engine, first, count);
}
