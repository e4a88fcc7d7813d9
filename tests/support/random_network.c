#include "tests/support/random_network.h"

#include <assert.h>
#include <string.h>

#include "core/base/bits.h"

enum { ARITY_LIMIT = 64 };

static uint32_t between(Random *random, uint32_t low, uint32_t high) {
    return low + (uint32_t)random_below(random, high - low + 1);
}

static bool next_tuple(Index *tuple, const uint32_t *sizes, uint32_t arity) {
    for (uint32_t i = arity; i-- > 0;) {
        if (++tuple[i] < sizes[i])
            return true;
        tuple[i] = 0;
    }
    return false;
}

static const Domain *random_domain(Arena *arena, Random *random, uint32_t size) {
    Interval *values = NEW(arena, Interval, size);
    Value value = (Value)random_below(random, 5) - 3;
    for (uint32_t i = 0; i < size; i++, value += 1 + (random_below(random, 4) == 0))
        values[i] = (Interval){value, value};
    return domain_create(arena, NULL, values, size);
}

static const Relation *random_relation(Arena *arena, Random *random, const NetworkShape *shape,
                                       const uint32_t *sizes, uint32_t arity) {
    Relation *relation = NEW(arena, Relation, 1);
    relation->sizes = COPY(arena, uint32_t, sizes, arity);
    relation->forbidden = random_unit(random) < shape->forbidden;
    bool starred = random_unit(random) < shape->starred;
    double chance = (relation->forbidden ? 1 - shape->density : shape->density) / (starred ? 2 : 1);
    RowsBuilder rows = rows_begin(arena, arity);
    Index tuple[ARITY_LIMIT] = {0}, row[ARITY_LIMIT];
    do {
        if (random_unit(random) >= chance)
            continue;
        for (uint32_t i = 0; i < arity; i++)
            row[i] = starred && random_below(random, (uint64_t)sizes[i] * arity) == 0 ? STAR : tuple[i];
        rows_add(&rows, row);
    } while (next_tuple(tuple, sizes, arity));
    relation->rows = rows_finish(&rows);
    return relation;
}

Network *random_network(Arena *arena, Random *random, const NetworkShape *shape) {
    Variable *variables = NEW(arena, Variable, shape->variables);
    Var *order = NEW(arena, Var, shape->variables);
    for (Var x = 0; x < shape->variables; x++) {
        variables[x].domain = random_domain(arena, random, between(random, shape->min_size, shape->max_size));
        order[x] = x;
    }
    Constraint *tables = NEW(arena, Constraint, shape->tables);
    for (uint32_t c = 0; c < shape->tables; c++) {
        uint32_t arity = between(random, shape->min_arity, shape->max_arity), sizes[ARITY_LIMIT] = {0};
        arity = MIN(arity, shape->variables);
        assert(arity <= ARITY_LIMIT);
        for (uint32_t i = 0; i < arity; i++) {
            uint32_t pick = between(random, i, shape->variables - 1);
            Var x = order[pick];
            order[pick] = order[i];
            order[i] = x;
            sizes[i] = (uint32_t)variables[x].domain->size;
        }
        const Relation *relation = NULL;
        if (random_unit(random) < shape->shared)
            for (uint32_t other = 0; other < c; other++)
                if (tables[other].arity == arity &&
                    memcmp(tables[other].relation->sizes, sizes, arity * sizeof *sizes) == 0)
                    relation = tables[other].relation;
        tables[c] = (Constraint){CONSTRAINT_TABLE, arity, COPY(arena, Var, order, arity),
                                 .relation = relation ? relation
                                                      : random_relation(arena, random, shape, sizes, arity)};
    }
    Network network = {shape->variables, shape->tables, variables, tables, .objective = NO_VAR};
    return COPY(arena, Network, &network, 1);
}

bool relation_allows(const Relation *relation, const Index *tuple) {
    const Rows *rows = &relation->rows;
    for (size_t row = 0; row < rows->count; row++) {
        uint32_t i = 0;
        while (i < rows->arity && (rows_get(rows, row, i) == STAR || rows_get(rows, row, i) == tuple[i]))
            i++;
        if (i == rows->arity)
            return !relation->forbidden;
    }
    return relation->forbidden;
}

static bool constraint_allows(const Network *network, const Constraint *constraint, const Index *indices) {
    Index tuple[ARITY_LIMIT] = {0};
    assert(constraint->arity <= ARITY_LIMIT);
    for (uint32_t i = 0; i < constraint->arity; i++)
        tuple[i] = indices[constraint->scope[i]];
    if (constraint->kind == CONSTRAINT_TABLE)
        return relation_allows(constraint->relation, tuple);
    assert(constraint->kind == CONSTRAINT_ALL_DIFFERENT);
    for (uint32_t i = 0; i < constraint->arity; i++) {
        tuple[i] = domain_value(network->variables[constraint->scope[i]].domain, tuple[i]);
        for (uint32_t j = 0; j < i; j++)
            if (tuple[i] == tuple[j])
                return false;
    }
    return true;
}

bool network_allows(const Network *network, const Index *indices) {
    for (uint32_t c = 0; c < network->constraint_count; c++)
        if (!constraint_allows(network, &network->constraints[c], indices))
            return false;
    return true;
}

static uint64_t count_from(const Network *network, const Var *last, Index *indices, Var x) {
    if (x == network->variable_count)
        return 1;
    uint64_t count = 0;
    Index size = network->variables[x].role == ROLE_UNUSED ? 1 : network->variables[x].domain->size;
    for (indices[x] = 0; indices[x] < size; indices[x]++) {
        bool allowed = true;
        for (uint32_t c = 0; allowed && c < network->constraint_count; c++)
            allowed = last[c] != x || constraint_allows(network, &network->constraints[c], indices);
        count += allowed ? count_from(network, last, indices, x + 1) : 0;
    }
    return count;
}

uint64_t enumerate_network(Arena *arena, const Network *network) {
    if (network->refuted)
        return 0;
    Var *last = NEW(arena, Var, network->constraint_count);
    for (uint32_t c = 0; c < network->constraint_count; c++)
        for (uint32_t i = 0; i < network->constraints[c].arity; i++)
            last[c] = MAX(last[c], network->constraints[c].scope[i]);
    return count_from(network, last, NEW(arena, Index, network->variable_count), 0);
}

/* Whether the columns from `column` on can be filled with present values, `held` aside. */
static bool extends(const Constraint *table, bool **present, Index *tuple, uint32_t held, uint32_t column) {
    if (column == table->arity)
        return relation_allows(table->relation, tuple);
    if (column == held)
        return extends(table, present, tuple, held, column + 1);
    for (tuple[column] = 0; tuple[column] < table->relation->sizes[column]; tuple[column]++)
        if (present[table->scope[column]][tuple[column]] && extends(table, present, tuple, held, column + 1))
            return true;
    return false;
}

bool naive_gac(const Network *network, bool **present) {
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t c = 0; c < network->constraint_count; c++) {
            const Constraint *table = &network->constraints[c];
            for (uint32_t i = 0; table->kind == CONSTRAINT_TABLE && i < table->arity; i++) {
                bool *values = present[table->scope[i]], any = false;
                for (Index a = 0; a < table->relation->sizes[i]; a++) {
                    Index tuple[ARITY_LIMIT] = {0};
                    tuple[i] = a;
                    if (values[a] && !extends(table, present, tuple, i, 0)) {
                        values[a] = false;
                        changed = true;
                    }
                    any |= values[a];
                }
                if (!any)
                    return false;
            }
        }
    }
    return true;
}
