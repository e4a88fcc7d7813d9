#include "search/tree/promise.h"

#include "search/tree/thresholds.h"

static void weigh_column(float *promise, const Relation *relation, uint32_t column) {
    const Rows *rows = &relation->rows;
    uint32_t size = relation->sizes[column], counts[64] = {0};
    for (size_t row = 0; row < rows->count; row++)
        counts[cell_load(rows->cells, rows->width, row * rows->arity + column)]++;
    float tuples = (float)tuple_count(relation) / (float)size, most = 0;
    for (uint32_t index = 0; index < size; index++) {
        promise[index] *= 1 + (relation->forbidden ? tuples - (float)counts[index] : (float)counts[index]);
        most = MAX(most, promise[index]);
    }
    for (uint32_t index = 0; index < size; index++)
        promise[index] = MAX(promise[index] / most, LEAST_PROMISE);
}

float **promises_create(Engine *engine, const Network *network) {
    float **promises = (float **)NEW(engine->arena, void *, network->variable_count);
    uint64_t cells = 0;
    for (uint32_t c = 0; c < network->constraint_count && cells < PROMISE_CELLS; c++) {
        const Constraint *table = &network->constraints[c];
        const Rows *rows = table->kind == CONSTRAINT_TABLE ? &table->relation->rows : NULL;
        if (!rows || rows->starred || rows->count > PROMISE_ROWS)
            continue;
        for (uint32_t column = 0; column < table->arity; column++) {
            uint32_t size = table->relation->sizes[column];
            float **promise = &promises[table->scope[column]];
            if (size > 64)
                continue;
            if (!*promise) {
                *promise = NEW(engine->arena, float, size);
                for (uint32_t index = 0; index < size; index++)
                    (*promise)[index] = 1;
            }
            weigh_column(*promise, table->relation, column);
            cells += rows->count + size;
        }
    }
    engine->ticks += cells;
    return promises;
}
