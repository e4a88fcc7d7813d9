#include "core/model/network.h"

#include "core/base/bits.h"

uint64_t tuple_count(const Relation *relation) {
    uint64_t count = 1;
    for (uint32_t column = 0; column < relation->rows.arity; column++)
        count = saturating_product(count, relation->sizes[column]);
    return count;
}

Incidence network_incidence(Arena *arena, const Network *network) {
    size_t *first = NEW(arena, size_t, (size_t)network->variable_count + 2);
    for (uint32_t c = 0; c < network->constraint_count; c++)
        for (uint32_t i = 0; i < network->constraints[c].arity; i++)
            first[network->constraints[c].scope[i] + 2]++;
    for (Var x = 0; x < network->variable_count; x++)
        first[x + 2] += first[x + 1];
    uint32_t *constraint = NEW(arena, uint32_t, first[network->variable_count + 1]);
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        job_poll(arena->job);
        for (uint32_t i = 0; i < network->constraints[c].arity; i++)
            constraint[first[network->constraints[c].scope[i] + 1]++] = c;
    }
    return (Incidence){first, constraint};
}
