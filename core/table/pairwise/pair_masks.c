#include "core/table/pairwise/pair_masks.h"

#include <string.h>

#include "core/table/kernel.h"

/* The table's columns in the order of their variables. */
static void order_columns(const Constraint *table, uint32_t *columns) {
    for (uint32_t i = 0; i < 3; i++) {
        Var x = table->scope[i];
        columns[(x > table->scope[(i + 1) % 3]) + (x > table->scope[(i + 2) % 3])] = i;
    }
}

static MaskedTable describe_table(Engine *engine, uint32_t c) {
    const Constraint *table = &engine->network->constraints[c];
    uint32_t columns[3] = {0};
    order_columns(table, columns);
    const SquareMasks *masks = square_masks_get(engine->cache, engine->arena, table->relation);
    return (MaskedTable){
        .vars = {table->scope[columns[0]], table->scope[columns[1]], table->scope[columns[2]]},
        .constraint = c,
        .slices = masks->by_columns[columns[0]][columns[1]],
        .stride = masks->stride,
        .tiny = tuple_count(table->relation) <= TINY_TUPLES};
}

/* `numbers` gives each constraint's place in the store's tables plus one, or 0. */
static void share_factor(PairMasks *store, Arena *arena, PairFactor *factor, const Subscope *subscope,
                         const uint32_t *numbers) {
    assert(subscope->size == 2);
    uint32_t *members = NEW(arena, uint32_t, subscope->table_count);
    factor->tables = members;
    for (uint32_t slot = 0; slot < subscope->table_count; slot++) {
        uint32_t number = numbers[subscope->tables[slot]];
        if (!number)
            continue;
        MaskedTable *table = &store->tables[number - 1];
        table->factors[table->vars[0] != subscope->vars[0]   ? 0
                       : table->vars[1] != subscope->vars[1] ? 1
                                                             : 2] = factor;
        members[factor->table_count++] = number - 1;
        factor->stride = MAX(factor->stride, table->stride);
    }
}

/* A pair that is in no chosen subscope gets a factor for its table alone. Returns the number of factors. */
static size_t make_factors(PairMasks *store, Arena *arena, const DualGraph *graph, const bool *chosen,
                           const uint32_t *numbers) {
    PairFactor *factors = store->factors = NEW(arena, PairFactor, 3 * (size_t)store->table_count + 1);
    size_t count = 0, lanes = 0;
    for (uint32_t s = 0; s < graph->count; s++)
        if (chosen[s]) {
            share_factor(store, arena, &factors[count], &graph->subscopes[s], numbers);
            count += factors[count].table_count > 0;
        }
    for (MaskedTable *table = store->tables; table != store->tables + store->table_count; table++)
        for (uint32_t i = 0; i < 3; i++)
            if (!table->factors[i]) {
                table->factors[i] = &factors[count];
                factors[count++] = (PairFactor){.stride = table->stride};
            }
    for (size_t f = 0; f < count; f++)
        lanes += 2 * (size_t)factors[f].stride;
    uint32_t *masks = memset(NEW_ALIGNED(arena, uint32_t, lanes), 0xff, lanes * sizeof *masks);
    for (size_t f = 0; f < count; masks += 2 * (size_t)factors[f++].stride)
        factors[f].masks = masks;
    return count;
}

static void add_views(PairMasks *store, Engine *engine, uint32_t t) {
    const MaskedTable *table = &store->tables[t];
    const Constraint *constraint = &engine->network->constraints[table->constraint];
    const SquareMasks *masks = square_masks_get(engine->cache, engine->arena, constraint->relation);
    uint32_t columns[3] = {0};
    order_columns(constraint, columns);
    for (uint32_t x = 0; x < 3; x++) {
        uint32_t y = x == 0, z = x == 2 ? 1 : 2;
        PairVariable *variable = &store->variables[table->vars[x]];
        variable->views[variable->view_count++] = (SliceView){masks->by_columns[columns[x]][columns[y]],
                                                              masks->by_columns[columns[x]][columns[z]],
                                                              table->factors[x],
                                                              table->vars[y],
                                                              table->vars[z],
                                                              t,
                                                              table->stride};
    }
}

/* Each table of a variable can give it two arcs. */
static void watch_variables(PairMasks *store, Engine *engine) {
    store->variables = NEW(engine->arena, PairVariable, engine->network->variable_count);
    for (size_t i = 0; i < 3 * (size_t)store->table_count; i++)
        store->variables[store->tables[i / 3].vars[i % 3]].view_count++;
    size_t busiest = 0;
    for (Var x = 0; x < engine->network->variable_count; x++) {
        size_t count = store->variables[x].view_count;
        if (!count)
            continue;
        store->variables[x] = (PairVariable){.views = NEW(engine->arena, SliceView, count),
                                             .arcs = NEW(engine->arena, PairArc, 2 * count)};
        engine_watch(engine, &store->watcher, x, ON_CHANGE, x);
        busiest = MAX(busiest, count);
    }
    store->due = NEW(engine->arena, uint32_t, 4 * busiest + 2);
    for (uint32_t t = 0; t < store->table_count; t++)
        add_views(store, engine, t);
}

void post_pair_masks(Engine *engine, const DualGraph *graph, const bool *chosen, bool adaptive) {
    Arena *arena = engine->arena, *scratch = arena_child(arena);
    const Network *network = engine->network;
    PairMasks *store = NEW(arena, PairMasks, 1);
    uint32_t *numbers = NEW(scratch, uint32_t, network->constraint_count);
    for (uint32_t c = 0; c < network->constraint_count; c++)
        if (choose_kernel(&network->constraints[c]) == KERNEL_TERNARY)
            numbers[c] = ++store->table_count;
    store->tables = NEW(arena, MaskedTable, store->table_count);
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        job_poll(arena->job);
        if (numbers[c])
            store->tables[numbers[c] - 1] = describe_table(engine, c);
    }
    size_t factors = make_factors(store, arena, graph, chosen, numbers);
    arena_destroy(scratch);
    if (adaptive) {
        store->variable_accounts = NEW(arena, Account, (size_t)network->variable_count * SIZE_CLASSES);
        store->factor_accounts = NEW(arena, Account, factors * SIZE_CLASSES);
    }
    store->watcher = (Propagator){.run = SIMD_PICK(engine->isa, pair_masks_watch),
                                  .constraint = NO_CONSTRAINT,
                                  .timing = RUN_PER_WATCH};
    engine_add(engine, &store->watcher);
    watch_variables(store, engine);
    agenda_init(&store->agenda, engine, SIMD_PICK(engine->isa, pair_masks_work), RUN_SOON,
                store->table_count);
}
