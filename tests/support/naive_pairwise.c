#include "tests/support/naive_pairwise.h"

#include <string.h>

#include "core/base/bits.h"
#include "core/base/vec.h"
#include "tests/support/random_network.h"

typedef struct {
    const Constraint *constraint;
    VEC(Index *) tuples; /* every allowed one */
    size_t live;         /* the first so many */
} Tuples;

struct NaivePairwise {
    uint32_t count;
    Tuples *tables;
    bool *marks;
};

NaivePairwise *naive_pairwise_create(Arena *arena, const Network *network) {
    NaivePairwise *naive = NEW(arena, NaivePairwise, 1);
    naive->tables = NEW(arena, Tuples, network->constraint_count);
    size_t largest = 1;
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        const Constraint *constraint = &network->constraints[c];
        Tuples *table = &naive->tables[naive->count++];
        table->constraint = constraint;
        size_t space = 1;
        for (uint32_t i = 0; i < constraint->arity; i++)
            space *= constraint->relation->sizes[i];
        largest = MAX(largest, space);
        Index *tuples = NEW(arena, Index, space * constraint->arity);
        for (size_t code = 0; code < space; code++) {
            Index *tuple = tuples + code * constraint->arity;
            for (size_t i = 0, rest = code; i < constraint->arity; rest /= constraint->relation->sizes[i++])
                tuple[i] = (Index)(rest % constraint->relation->sizes[i]);
            if (relation_allows(constraint->relation, tuple))
                VEC_PUSH(arena, table->tuples, tuple);
        }
    }
    naive->marks = NEW(arena, bool, largest);
    return naive;
}

static void drop_tuple(Tuples *table, size_t t) {
    Index *tuple = table->tuples.items[t];
    table->tuples.items[t] = table->tuples.items[--table->live];
    table->tuples.items[table->live] = tuple;
}

/* Returns whether anything went. */
static bool match_domains(const NaivePairwise *naive, Tuples *table, bool **present) {
    bool changed = false;
    for (uint32_t i = 0; i < table->constraint->arity; i++) {
        bool *values = present[table->constraint->scope[i]];
        uint32_t size = table->constraint->relation->sizes[i];
        memset(naive->marks, 0, size);
        for (size_t t = table->live; t-- > 0;) {
            naive->marks[table->tuples.items[t][i]] = true;
            if (!values[table->tuples.items[t][i]]) {
                drop_tuple(table, t);
                changed = true;
            }
        }
        for (uint32_t a = 0; a < size; a++) {
            changed |= values[a] && !naive->marks[a];
            values[a] &= naive->marks[a];
        }
    }
    return changed;
}

static size_t code_on(const Tuples *table, size_t t, const uint32_t *columns, uint32_t count) {
    size_t code = 0;
    for (uint32_t i = 0; i < count; i++)
        code = code * table->constraint->relation->sizes[columns[i]] +
               (size_t)table->tuples.items[t][columns[i]];
    return code;
}

static bool match_table(const NaivePairwise *naive, Tuples *table, const Tuples *other) {
    uint32_t own[64], theirs[64], count = 0;
    size_t space = 1, before = table->live;
    for (uint32_t i = 0; i < table->constraint->arity; i++)
        for (uint32_t j = 0; j < other->constraint->arity; j++)
            if (table->constraint->scope[i] == other->constraint->scope[j]) {
                own[count] = i;
                theirs[count++] = j;
                space *= table->constraint->relation->sizes[i];
            }
    if (count < 2)
        return false;
    memset(naive->marks, 0, space);
    for (size_t t = 0; t < other->live; t++)
        naive->marks[code_on(other, t, theirs, count)] = true;
    for (size_t t = table->live; t-- > 0;)
        if (!naive->marks[code_on(table, t, own, count)])
            drop_tuple(table, t);
    return table->live != before;
}

bool naive_fpwc(const NaivePairwise *naive, bool **present) {
    for (uint32_t c = 0; c < naive->count; c++)
        naive->tables[c].live = naive->tables[c].tuples.count;
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t c = 0; c < naive->count; c++) {
            changed |= match_domains(naive, &naive->tables[c], present);
            for (uint32_t other = 0; other < c; other++) {
                changed |= match_table(naive, &naive->tables[c], &naive->tables[other]);
                changed |= match_table(naive, &naive->tables[other], &naive->tables[c]);
            }
            if (!naive->tables[c].live)
                return false;
        }
    }
    return true;
}
