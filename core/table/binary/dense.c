#include "core/table/binary/dense.h"

#include "core/table/kernel.h"
#include "core/table/thresholds.h"

/* The variables of the tables run from `first` to `last`. Two tables on one pair do not suit, as one row of
 * conflicts for both would remove more than GAC does. */
static bool find_lanes(const Network *network, Var *first, Var *last) {
    Word neighbours[DENSE_VARIABLES] = {0};
    uint32_t tables = 0;
    *first = NO_VAR, *last = 0;
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        const Constraint *table = &network->constraints[c];
        if (choose_kernel(table) != KERNEL_CONFLICT_MASKS)
            continue;
        Var x = MIN(table->scope[0], table->scope[1]), y = MAX(table->scope[0], table->scope[1]);
        *first = MIN(*first, x), *last = MAX(*last, y);
        if (*last - *first >= DENSE_VARIABLES || neighbours[x % DENSE_VARIABLES] & bit(y % DENSE_VARIABLES) ||
            MAX(table->relation->sizes[0], table->relation->sizes[1]) > DENSE_VALUES)
            return false;
        neighbours[x % DENSE_VARIABLES] |= bit(y % DENSE_VARIABLES);
        tables++;
    }
    return tables && tables >= DENSE_TABLES_PER_VARIABLE * (*last - *first + 1);
}

static const void *build_layout(Arena *arena, Cache *cache, const void *key) {
    const Network *network = key;
    DenseLayout *layout = NEW_ALIGNED(arena, DenseLayout, 1);
    Var last;
    find_lanes(network, &layout->first, &last);
    layout->count = last - layout->first + 1;
    layout->stride = (layout->count + DENSE_BLOCK - 1) / DENSE_BLOCK * DENSE_BLOCK;
    uint32_t *conflicts[DENSE_VARIABLES] = {0};
    Arena *scratch = arena_child(arena);
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        const Constraint *table = &network->constraints[c];
        if (choose_kernel(table) != KERNEL_CONFLICT_MASKS)
            continue;
        const Matrix *matrix = matrix_get(cache, scratch, table->relation);
        const uint32_t *sizes = table->relation->sizes;
        for (int side = 0; side < 2; side++) {
            uint32_t x = table->scope[side] - layout->first, y = table->scope[!side] - layout->first;
            if (!conflicts[x])
                layout->conflicts[x] = conflicts[x] =
                    NEW_ALIGNED(arena, uint32_t, (size_t)sizes[side] * layout->stride);
            for (size_t a = 0; a < sizes[side]; a++)
                conflicts[x][a * layout->stride + y] =
                    (uint32_t)(~matrix->sides[side].allowed[a] & low_bits(sizes[!side]));
            layout->most_conflicts[x] = MAX(layout->most_conflicts[x], matrix->sides[side].most_conflicts);
            layout->tables[x][y] = c;
        }
    }
    arena_destroy(scratch);
    return layout;
}

bool post_dense(Engine *engine) {
    Var first, last;
    if (!find_lanes(engine->network, &first, &last))
        return false;
    DenseTables *self = NEW(engine->arena, DenseTables, 1);
    *self = (DenseTables){{.run = SIMD_PICK(engine->isa, dense_run), .constraint = NO_CONSTRAINT},
                          cache_get(engine->cache, engine->arena, build_layout, engine->network)};
    engine_add(engine, &self->base);
    for (Var x = first; x <= last; x++)
        if (self->layout->conflicts[x - first])
            engine_watch(engine, &self->base, x, ON_CHANGE, 0);
    return true;
}
