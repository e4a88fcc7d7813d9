#include "core/table/nogoods.h"

#include <assert.h>
#include <string.h>

#include "core/engine/var.h"
#include "core/table/kernel.h"
#include "core/table/thresholds.h"

/* Its first two literals are watched. Lists are linked through the nogoods, so watching never allocates;
 * a link is a nogood's number plus one, doubled, plus which of the two watches it means. */
typedef struct {
    size_t start;
    uint32_t count, blame;
    uint32_t next[2];
} Nogood;

struct Nogoods {
    Propagator base;
    VEC(Nogood) nogoods;
    VEC(Literal) literals;
    /* A variable's first list is visited on any change, and list 1 + a when it is fixed to a. */
    size_t *first_list;
    uint32_t *lists;
    size_t list_count;
    bool contradiction; /* a clause with no literal */
};

static void watch(Nogoods *store, uint32_t link) {
    Nogood *nogood = &store->nogoods.items[link / 2 - 1];
    Literal literal = store->literals.items[nogood->start + link % 2];
    size_t list = store->first_list[literal.var];
    if (literal.op == LITERAL_EQ && store->first_list[literal.var + 1] - list > 1)
        list += 1 + (size_t)literal.index;
    nogood->next[link % 2] = store->lists[list];
    store->lists[list] = link;
}

static bool visit(Nogoods *store, Engine *engine, uint32_t *at) {
    while (*at) {
        uint32_t link = *at, side = link % 2;
        Nogood *nogood = &store->nogoods.items[link / 2 - 1];
        Literal *literals = store->literals.items + nogood->start, other = literals[!side];
        assert(nogood->count >= 2 && nogood->start + nogood->count <= store->literals.count);
        engine->ticks += 8;
        if (!literal_holds(engine, literals[side]) || literal_holds(engine, literal_negation(other))) {
            at = &nogood->next[side];
            continue;
        }
        uint32_t spare = 2;
        while (spare < nogood->count && literal_holds(engine, literals[spare]))
            spare++;
        engine->ticks += 2 * (uint64_t)spare;
        if (spare < nogood->count) {
            Literal held = literals[side];
            literals[side] = literals[spare];
            literals[spare] = held;
            *at = nogood->next[side];
            watch(store, link);
        } else if (literal_impose(engine, literal_negation(other))) {
            at = &nogood->next[side];
        } else {
            engine->culprit = nogood->blame;
            return false;
        }
    }
    return true;
}

static bool run(Propagator *self, Engine *engine, uint32_t x) {
    Nogoods *store = (Nogoods *)self;
    if (x == WHOLE_SCOPE)
        return !store->contradiction;
    size_t list = store->first_list[x];
    if (store->lists[list] && !visit(store, engine, &store->lists[list]))
        return false;
    if (!var_fixed(engine, x) || store->first_list[x + 1] - list == 1)
        return true;
    return visit(store, engine, &store->lists[list + 1 + (size_t)var_low(engine, x)]);
}

/* A narrow variable mostly has literals that say it is fixed, so its other literals wait until it is. */
Nogoods *post_nogoods(Engine *engine) {
    const Network *network = engine->network;
    Nogoods *store = NEW(engine->arena, Nogoods, 1);
    store->base = (Propagator){.run = run, .constraint = NO_CONSTRAINT, .timing = RUN_PER_WATCH};
    store->first_list = NEW(engine->arena, size_t, (size_t)network->variable_count + 1);
    for (Var x = 0; x < network->variable_count; x++) {
        Index size = network->variables[x].domain->size;
        store->list_count += 1 + (size <= LISTED_VALUES ? (size_t)size : 0);
        store->first_list[x + 1] = store->list_count;
    }
    store->lists = NEW(engine->arena, uint32_t, store->list_count);
    engine_add(engine, &store->base);
    for (Var x = 0; x < network->variable_count; x++)
        if (network->variables[x].role != ROLE_UNUSED)
            engine_watch(engine, &store->base, x, var_is_narrow(engine, x) ? ON_FIXED : ON_CHANGE, x);
    return store;
}

/* Returns how many of its literals do not hold; they are stored first. */
static uint32_t insert(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count,
                       uint32_t blame) {
    size_t start = store->literals.count;
    VEC_RESERVE(engine->arena, store->literals, start + count);
    Literal *stored = store->literals.items + start;
    uint32_t open = 0, held = count;
    for (uint32_t i = 0; i < count; i++)
        stored[literal_holds(engine, literals[i]) ? --held : open++] = literals[i];
    if (count >= 2) {
        store->literals.count += count;
        VEC_PUSH(engine->arena, store->nogoods, (Nogood){start, count, blame, {0}});
        watch(store, 2 * (uint32_t)store->nogoods.count);
        watch(store, 2 * (uint32_t)store->nogoods.count + 1);
    }
    return open;
}

static bool add(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count, uint32_t blame) {
    size_t start = store->literals.count;
    uint32_t open = insert(store, engine, literals, count, blame);
    return open > 1 || (open == 1 && literal_impose(engine, literal_negation(store->literals.items[start])));
}

void nogoods_keep(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count) {
    assert(count >= 2);
    insert(store, engine, literals, count, NO_CONSTRAINT);
}

bool nogoods_add(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count) {
    return add(store, engine, literals, count, NO_CONSTRAINT);
}

void nogoods_trim(Nogoods *store, size_t limit) {
    if (store->literals.count <= limit)
        return;
    size_t mean = store->literals.count / store->nogoods.count, count = store->nogoods.count;
    memset(store->lists, 0, store->list_count * sizeof *store->lists);
    store->nogoods.count = store->literals.count = 0;
    for (size_t i = 0; i < count; i++) {
        Nogood nogood = store->nogoods.items[i];
        if (nogood.count > mean || (nogood.count == mean && i < count / 2))
            continue;
        memmove(store->literals.items + store->literals.count, store->literals.items + nogood.start,
                nogood.count * sizeof(Literal));
        nogood.start = store->literals.count;
        store->literals.count += nogood.count;
        store->nogoods.items[store->nogoods.count++] = nogood;
        watch(store, 2 * (uint32_t)store->nogoods.count);
        watch(store, 2 * (uint32_t)store->nogoods.count + 1);
    }
}

void post_clauses(Engine *engine) {
    const Network *network = engine->network;
    Nogoods *store = post_nogoods(engine);
    Arena *scratch = arena_child(engine->arena);
    VEC(Literal) row = {0};
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        const Constraint *table = &network->constraints[c];
        if (choose_kernel(table) != KERNEL_CLAUSE)
            continue;
        job_poll(engine->arena->job);
        row.count = 0;
        for (uint32_t column = 0; column < table->arity; column++) {
            int64_t cell = rows_get(&table->relation->rows, 0, column);
            if (cell != STAR)
                VEC_PUSH(scratch, row, (Literal){table->scope[column], LITERAL_EQ, cell});
        }
        store->contradiction |= !add(store, engine, row.items, (uint32_t)row.count, c);
    }
    arena_destroy(scratch);
}
