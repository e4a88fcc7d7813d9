#include "core/table/ternary/diagonals.h"

#include <assert.h>

#include "core/engine/var.h"

/* Far enough to shift any domain clear of any other. */
enum { NO_ROWS = 1 << 20 };

/* With column `lead` at a, the rows are all the pairs (b, b + offsets[lead][a]) of the next two columns,
 * taken in a circle. NULL for a column that has no such offsets. */
typedef struct {
    const int32_t *offsets[3];
} Diagonals;

static int32_t cell(const Relation *relation, size_t row, uint32_t column) {
    return (int32_t)cell_load(relation->rows.cells, relation->rows.width, 3 * row + column % 3);
}

static bool fills_diagonals(Arena *scratch, const Relation *relation, uint32_t lead, const int32_t *offsets) {
    int32_t froms = (int32_t)relation->sizes[(lead + 1) % 3], tos = (int32_t)relation->sizes[(lead + 2) % 3];
    int64_t *starts = NEW(scratch, int64_t, relation->sizes[lead]), missing = 0;
    for (uint32_t a = 0; a < relation->sizes[lead]; a++) {
        int32_t low = MAX(0, -offsets[a]), end = MIN(froms, tos - offsets[a]);
        starts[a] = missing - low;
        missing += MAX(0, end - low);
    }
    if (missing > (int64_t)relation->rows.count)
        return false;
    Word *seen = NEW(scratch, Word, words_for((uint64_t)missing));
    for (size_t row = 0; row < relation->rows.count; row++) {
        job_poll(scratch->job);
        uint64_t number = (uint64_t)(starts[cell(relation, row, lead)] + cell(relation, row, lead + 1));
        missing -= !bitset_has(seen, number);
        bitset_add(seen, number);
    }
    return missing == 0;
}

static bool find_offsets(Arena *scratch, const Relation *relation, uint32_t lead, int32_t *offsets) {
    for (uint32_t a = 0; a < relation->sizes[lead]; a++)
        offsets[a] = NO_ROWS;
    for (size_t row = 0; row < relation->rows.count; row++) {
        job_poll(scratch->job);
        int32_t offset = cell(relation, row, lead + 2) - cell(relation, row, lead + 1);
        int32_t *known = &offsets[cell(relation, row, lead)];
        if (*known != NO_ROWS && *known != offset)
            return false;
        *known = offset;
    }
    return fills_diagonals(scratch, relation, lead, offsets);
}

static const void *build_diagonals(Arena *arena, Cache *cache, const void *key) {
    (void)cache;
    const Relation *relation = key;
    Diagonals *diagonals = NEW(arena, Diagonals, 1);
    Arena *scratch = arena_child(arena);
    for (uint32_t lead = 0; lead < 3; lead++) {
        int32_t *offsets = NEW(scratch, int32_t, relation->sizes[lead]);
        if (find_offsets(scratch, relation, lead, offsets))
            diagonals->offsets[lead] = COPY(arena, int32_t, offsets, relation->sizes[lead]);
    }
    arena_destroy(scratch);
    return diagonals;
}

bool has_diagonals(Cache *cache, Arena *holder, const Relation *relation) {
    if (relation->rows.arity != 3 || relation->forbidden || relation->rows.starred)
        return false;
    const Diagonals *diagonals = cache_get(cache, holder, build_diagonals, relation);
    const uint32_t *sizes = relation->sizes;
    /* A run takes a step for each value of the lead, which repays only if that shifts many values. */
    for (uint32_t lead = 0; lead < 3; lead++)
        if (diagonals->offsets[lead] &&
            sizes[lead] <= (uint64_t)sizes[(lead + 1) % 3] + sizes[(lead + 2) % 3])
            return true;
    return false;
}

typedef struct {
    Propagator base;
    Diagonals diagonals;
    const Var *scope;
    Word *kept; /* scratch: three bitsets of `stride` words */
    size_t stride;
} DiagonalTable;

/* The words of a domain that are not empty, and the values found supported in them. */
typedef struct {
    const Word *bits;
    Word *kept;
    int64_t first, last;
} Span;

static Span open_span(const DiagonalTable *table, const Engine *engine, uint32_t column) {
    Var x = table->scope[column];
    Span span = {engine->vars[x].bits, table->kept + column * table->stride, var_low(engine, x) / 64,
                 var_high(engine, x) / 64};
    for (int64_t w = span.first; w <= span.last; w++)
        span.kept[w] = 0;
    return span;
}

static inline Word word_at(const Span *span, int64_t w) {
    return w >= span->first && w <= span->last ? span->bits[w] : 0;
}

/* Keeps each b of `span` with b + offset in `other`, and returns whether there is one. */
static inline bool keep_matches(const Span *span, const Span *other, int64_t offset) {
    int64_t words = offset >> 6;
    uint32_t shift = (uint32_t)offset & 63;
    Word any = 0, low = word_at(other, span->first + words);
    for (int64_t w = span->first; w <= span->last; w++) {
        Word high = word_at(other, w + words + 1);
        Word matches = span->bits[w] & (Word)(((unsigned __int128)high << 64 | low) >> shift);
        span->kept[w] |= matches;
        any |= matches;
        low = high;
    }
    return any != 0;
}

/* Of the columns that have offsets, the one with the fewest values. */
static inline uint32_t choose_lead(const DiagonalTable *table, const Engine *engine) {
    uint32_t lead = 0;
    while (lead < 2 && !table->diagonals.offsets[lead])
        lead++;
    Index fewest = var_size(engine, table->scope[lead]);
    for (uint32_t column = lead + 1; column < 3; column++)
        if (table->diagonals.offsets[column] && var_size(engine, table->scope[column]) < fewest)
            lead = column, fewest = var_size(engine, table->scope[column]);
    assert(table->diagonals.offsets[lead]);
    return lead;
}

static inline Word shifted(Word word, int32_t offset) {
    return (Word)((unsigned __int128)word << (64 + offset) >> 64);
}

static bool run_narrow(Propagator *self, Engine *engine, uint32_t position) {
    (void)position;
    const DiagonalTable *table = (DiagonalTable *)self;
    uint32_t lead = choose_lead(table, engine);
    Var x = table->scope[lead], y = table->scope[(lead + 1) % 3], z = table->scope[(lead + 2) % 3];
    Word from = engine->words[y], to = engine->words[z], leads = 0, froms = 0, tos = 0;
    for (Word values = engine->words[x]; values; values &= values - 1) {
        int32_t offset = table->diagonals.offsets[lead][lowest_bit(values)];
        if (offset == NO_ROWS)
            continue;
        Word matches = shifted(from, offset) & to;
        leads |= (Word)(matches != 0) << lowest_bit(values);
        froms |= shifted(matches, -offset);
        tos |= matches;
    }
    engine->ticks += 15 + 2 * (uint64_t)bit_count(engine->words[x]);
    return var_keep_word(engine, x, leads) && var_keep_word(engine, y, froms) &&
           var_keep_word(engine, z, tos);
}

static bool run(Propagator *self, Engine *engine, uint32_t position) {
    (void)position;
    DiagonalTable *table = (DiagonalTable *)self;
    uint32_t lead = choose_lead(table, engine);
    Index fewest = var_size(engine, table->scope[lead]);
    Span leads = open_span(table, engine, lead), from = open_span(table, engine, (lead + 1) % 3);
    Span to = open_span(table, engine, (lead + 2) % 3);
    for (int64_t w = leads.first; w <= leads.last; w++)
        for (Word values = leads.bits[w]; values; values &= values - 1) {
            int64_t offset = table->diagonals.offsets[lead][64 * w + lowest_bit(values)];
            leads.kept[w] |= (Word)keep_matches(&from, &to, offset) << lowest_bit(values);
            keep_matches(&to, &from, -offset);
        }
    engine->ticks += 30 + (uint64_t)(2 * fewest * (2 + from.last - from.first + to.last - to.first));
    for (uint32_t column = 0; column < 3; column++)
        if (!var_keep(engine, table->scope[column], table->kept + column * table->stride))
            return false;
    return true;
}

void post_diagonals(Engine *engine, const Constraint *table, uint32_t blame) {
    const uint32_t *sizes = table->relation->sizes;
    size_t stride = words_for(MAX(sizes[0], MAX(sizes[1], sizes[2])));
    const Diagonals *diagonals = cache_get(engine->cache, engine->arena, build_diagonals, table->relation);
    DiagonalTable *propagator = NEW(engine->arena, DiagonalTable, 1);
    *propagator = (DiagonalTable){{.run = stride == 1 ? run_narrow : run, .constraint = blame},
                                  *diagonals,
                                  table->scope,
                                  engine_scratch(engine, 3 * stride * sizeof(Word)),
                                  stride};
    engine_add_watching(engine, &propagator->base, table->scope, 3, ON_CHANGE);
}
