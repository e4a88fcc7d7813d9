#include "core/model/table_lookup.h"

#include <string.h>

#include "core/base/bits.h"

/* Indexing a row costs about as much as scanning it this many times. */
enum { SCANS_BEFORE_INDEX = 16, FEWEST_INDEXED_ROWS = 16 };

struct TableLookup {
    const Table *table;
    Arena *index_arena;
    char *key; /* the tuple, in the table's cell width */
    size_t row_bytes, scans, last_match;
    uint32_t *slots; /* open addressing; a row's number plus 1 */
    size_t slot_mask;
    VEC(uint32_t) patterns; /* one row for each way of placing stars; a tuple is sought under each */
};

TableLookup *table_lookup_create(Arena *arena, Arena *index_arena, const Table *table) {
    size_t row_bytes = (size_t)table->rows.arity * table->rows.width;
    TableLookup lookup = {table, index_arena, NEW(arena, char, row_bytes), .row_bytes = row_bytes};
    return COPY(arena, TableLookup, &lookup, 1);
}

static const char *row_at(const TableLookup *lookup, size_t row) {
    return (const char *)lookup->table->rows.cells + row * lookup->row_bytes;
}

static bool row_matches(const Table *table, size_t row, const Value *tuple) {
    for (uint32_t i = 0; i < table->rows.arity; i++) {
        int64_t cell = rows_get(&table->rows, row, i);
        if (cell != STAR &&
            (table->sets ? domain_index(table->sets[cell], tuple[i]) == NO_INDEX : cell != tuple[i]))
            return false;
    }
    return true;
}

/* Writes the key, with stars where row `pattern` has them. False if a value is too wide for any row. */
static bool pack(TableLookup *lookup, const Value *tuple, size_t pattern) {
    const Rows *rows = &lookup->table->rows;
    for (uint32_t i = 0; i < rows->arity; i++) {
        bool star = rows->starred && rows_get(rows, pattern, i) == STAR;
        if (!star && (tuple[i] == STAR || cell_width(tuple[i], tuple[i]) > rows->width))
            return false;
        cell_store(lookup->key, rows->width, i, star ? STAR : tuple[i]);
    }
    return true;
}

/* Compares the last eight bytes first: sorted rows share their beginnings. */
static bool scan_packed(const TableLookup *lookup) {
    size_t bytes = lookup->row_bytes, tail = bytes >= sizeof(Word) ? bytes - sizeof(Word) : 0;
    const char *row = row_at(lookup, 0), *end = row_at(lookup, lookup->table->rows.count);
    for (; row < end; row += bytes) {
        bool likely = bytes >= sizeof(Word) ? memcmp(row + tail, lookup->key + tail, sizeof(Word)) == 0
                                            : row[0] == lookup->key[0];
        if (likely && memcmp(row, lookup->key, bytes) == 0)
            return true;
    }
    return false;
}

static bool scan(TableLookup *lookup, const Value *tuple) {
    const Table *table = lookup->table;
    if (!table->rows.starred && !table->sets && table->rows.count >= FEWEST_INDEXED_ROWS)
        return pack(lookup, tuple, 0) && scan_packed(lookup);
    if (table->rows.count && row_matches(table, lookup->last_match, tuple))
        return true;
    for (size_t row = 0; row < table->rows.count; row++) {
        if (row_matches(table, row, tuple)) {
            lookup->last_match = row;
            return true;
        }
    }
    return false;
}

static uint32_t *find_slot(const TableLookup *lookup, uint32_t *slots, const char *key) {
    for (size_t at = hash_bytes(key, lookup->row_bytes);; at++) {
        uint32_t *slot = &slots[at & lookup->slot_mask];
        if (!*slot || memcmp(row_at(lookup, *slot - 1), key, lookup->row_bytes) == 0)
            return slot;
    }
}

/* False when there are too many for an index to pay. */
static bool find_patterns(TableLookup *lookup) {
    const Rows *rows = &lookup->table->rows;
    Map seen = {0};
    for (uint32_t row = 0; row < (rows->starred ? rows->count : 1); row++) {
        for (uint32_t i = 0; i < rows->arity; i++)
            lookup->key[i] = (char)(rows_get(rows, row, i) == STAR);
        void **slot = map_slot(lookup->index_arena, &seen, lookup->key, rows->arity);
        if (!*slot)
            VEC_PUSH(lookup->index_arena, lookup->patterns, row);
        *slot = lookup;
        if (lookup->patterns.count > rows->count / FEWEST_INDEXED_ROWS)
            return false;
    }
    return true;
}

static void build_index(void *context) {
    TableLookup *lookup = context;
    size_t count = lookup->table->rows.count;
    if (!find_patterns(lookup))
        return;
    lookup->slot_mask = low_bits(highest_bit(count + count / 2) + 1);
    uint32_t *slots = NEW(lookup->index_arena, uint32_t, lookup->slot_mask + 1);
    for (uint32_t row = 0; row < count; row++)
        *find_slot(lookup, slots, row_at(lookup, row)) = row + 1;
    lookup->slots = slots;
}

/* Under a job of its own, since the caller may be any thread, and already stopped. */
static void try_to_index(TableLookup *lookup) {
    const Table *table = lookup->table;
    if (table->sets || table->rows.count < FEWEST_INDEXED_ROWS || table->rows.count >= UINT32_MAX)
        return;
    Job job = {0}, *owner = lookup->index_arena->job;
    arena_rebind(lookup->index_arena, &job);
    job_run(&job, build_index, lookup);
    arena_rebind(lookup->index_arena, owner);
}

bool table_lookup_matches(TableLookup *lookup, const Value *tuple) {
    if (lookup->scans++ == SCANS_BEFORE_INDEX)
        try_to_index(lookup);
    if (!lookup->slots)
        return scan(lookup, tuple);
    for (size_t i = 0; i < lookup->patterns.count; i++)
        if (pack(lookup, tuple, lookup->patterns.items[i]) && *find_slot(lookup, lookup->slots, lookup->key))
            return true;
    return false;
}
