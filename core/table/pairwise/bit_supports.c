#include "core/table/pairwise/bit_supports.h"

enum { POLL_WORDS = 256, FEW_VALUES = 64, FEW_VALUES_SLACK = 4 };

typedef enum { LISTED, MIXED, DENSE } Layout;

/* One column's cells, 64 rows at a time. */
typedef struct {
    Job *job;
    const Rows *rows;
    uint32_t column, values[64];
} Reader;

/* Returns the number of rows in that word. */
static uint32_t read_word(Reader *reader, size_t word) {
    Rows rows = *reader->rows;
    uint32_t count = (uint32_t)MIN(64, rows.count - 64 * word);
    size_t at = 64 * word * rows.arity + reader->column;
    if (word % POLL_WORDS == 0)
        job_poll(reader->job);
    for (uint32_t i = 0; i < count; i++, at += rows.arity)
        reader->values[i] = (uint32_t)cell_load(rows.cells, rows.width, at);
    return count;
}

static const Word *dense_column(Arena *arena, Reader *reader, uint32_t size, size_t stride) {
    Word *dense = NEW_ALIGNED(arena, Word, size * stride);
    for (size_t word = 0; word < words_for(reader->rows->count); word++)
        for (uint32_t i = 0, count = read_word(reader, word); i < count; i++)
            dense[reader->values[i] * stride + word] |= bit(i);
    return dense;
}

/* Leaves each list's length in lengths[value], and returns their sum. */
static uint64_t measure_lists(Reader *reader, uint32_t *lengths, uint32_t *last_word) {
    uint64_t total = 0;
    for (uint32_t word = 0; word < words_for(reader->rows->count); word++)
        for (uint32_t i = 0, count = read_word(reader, word); i < count; i++) {
            uint32_t value = reader->values[i], fresh = last_word[value] != word + 1;
            lengths[value] += fresh;
            total += fresh;
            last_word[value] = word + 1;
        }
    return total;
}

static ColumnSupports listed_column(Arena *arena, Arena *scratch, Reader *reader, uint32_t size,
                                    uint32_t *lengths) {
    uint32_t *first = NEW(arena, uint32_t, (size_t)size + 1), *next = lengths;
    first[0] = 1;
    for (uint32_t value = 0; value < size; value++) {
        first[value + 1] = first[value] + lengths[value];
        next[value] = first[value];
    }
    BitSupport *items = NEW(arena, BitSupport, first[size]);
    Word *masks = NEW(scratch, Word, size);
    for (uint32_t word = 0; word < words_for(reader->rows->count); word++) {
        uint32_t met[65], met_count = 0;
        for (uint32_t i = 0, count = read_word(reader, word); i < count; i++) {
            uint32_t value = reader->values[i];
            met[met_count] = value;
            met_count += !masks[value];
            masks[value] |= bit(i);
        }
        for (uint32_t i = 0; i < met_count; i++) {
            items[next[met[i]]++] = (BitSupport){masks[met[i]], word};
            masks[met[i]] = 0;
        }
    }
    return (ColumnSupports){.first = first, .items = items};
}

bool dense_pays(uint64_t values, uint64_t rows, uint64_t items) {
    uint64_t slack = values <= FEW_VALUES && rows > 64 ? FEW_VALUES_SLACK : 1;
    return values * blocks_for(rows) * 64 <= slack * items * sizeof(BitSupport);
}

static ColumnSupports build_column(Arena *arena, const Relation *relation, uint32_t column, Layout layout) {
    Reader reader = {arena->job, &relation->rows, column, {0}};
    uint32_t size = relation->sizes[column];
    ColumnSupports supports = {0};
    if (layout != DENSE) {
        Arena *scratch = arena_child(arena);
        uint32_t *lengths = NEW(scratch, uint32_t, size);
        uint64_t items = measure_lists(&reader, lengths, NEW(scratch, uint32_t, size));
        if (layout == LISTED || !dense_pays(size, relation->rows.count, items))
            supports = listed_column(arena, scratch, &reader, size, lengths);
        arena_destroy(scratch);
    }
    if (!supports.items)
        supports.dense = dense_column(arena, &reader, size, 8 * (size_t)blocks_for(relation->rows.count));
    return supports;
}

static BitSupports *build_supports(Arena *arena, const Relation *relation, uint32_t count, Layout layout) {
    if (relation->rows.count > INT32_MAX)
        job_fail(arena->job, STATUS_TOO_LARGE, 0, "a table has too many rows for bit supports");
    ColumnSupports *columns = NEW(arena, ColumnSupports, count);
    for (uint32_t i = 0; i < count; i++)
        columns[i] = build_column(arena, relation, i, layout);
    uint32_t blocks = blocks_for(relation->rows.count);
    BitSupports supports = {blocks, 8 * blocks, (uint32_t)words_for(blocks), columns};
    return COPY(arena, BitSupports, &supports, 1);
}

const void *listed_supports(Arena *arena, Cache *cache, const void *key) {
    const Relation *relation = key;
    (void)cache;
    return build_supports(arena, relation, relation->rows.arity, LISTED);
}

const void *mixed_supports(Arena *arena, Cache *cache, const void *key) {
    const Relation *relation = key;
    (void)cache;
    return build_supports(arena, relation, relation->rows.arity, MIXED);
}

const void *additional_supports(Arena *arena, Cache *cache, const void *key) {
    const Relation *relation = key;
    (void)cache;
    return build_supports(arena, relation, relation->rows.arity - 1, DENSE);
}

static const Word *summarize(Arena *arena, const BitSupports *supports, const Word *dense, size_t size) {
    Word *summary = NEW(arena, Word, size * supports->summary_words);
    for (size_t value = 0; value < size; value++) {
        job_poll(arena->job);
        for (size_t word = 0; word < supports->stride; word++)
            if (dense[value * supports->stride + word])
                bitset_add(summary + value * supports->summary_words, word / 8);
    }
    return summary;
}

const void *summarized_supports(Arena *arena, Cache *cache, const void *key) {
    const Relation *relation = key;
    (void)cache;
    BitSupports *supports = build_supports(arena, relation, relation->rows.arity, DENSE);
    ColumnSupports *columns = (ColumnSupports *)supports->columns;
    for (uint32_t i = 0; i < relation->rows.arity; i++)
        columns[i].summary = summarize(arena, supports, columns[i].dense, relation->sizes[i]);
    return supports;
}
