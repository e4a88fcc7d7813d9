#include "search/degrees.h"

#include "search/scores.h"

Degrees degrees_create(Arena *arena, const Network *network, int64_t weight) {
    Degrees degrees = {.degree = NEW_ALIGNED(arena, int64_t, (size_t)network->variable_count + SCORE_BATCH),
                       .first_slot = NEW(arena, uint32_t, (size_t)network->constraint_count + 1),
                       .activity = NEW(arena, Activity, network->constraint_count),
                       .first_membership = NEW(arena, uint32_t, (size_t)network->variable_count + 2)};
    size_t total = 0;
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        total += network->constraints[c].arity;
        if (total >= UINT32_MAX)
            job_fail(arena->job, STATUS_TOO_LARGE, 0, "the scopes hold more than 2^32 variables in all");
        degrees.first_slot[c + 1] = (uint32_t)total;
        for (uint32_t i = 0; i < network->constraints[c].arity; i++)
            degrees.first_membership[network->constraints[c].scope[i] + 2]++;
    }
    for (Var x = 0; x < network->variable_count; x++)
        degrees.first_membership[x + 2] += degrees.first_membership[x + 1];
    degrees.slots = NEW(arena, Slot, total);
    degrees.memberships = NEW(arena, Membership, total);
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        job_poll(arena->job);
        const Constraint *constraint = &network->constraints[c];
        degrees.activity[c].unfixed = constraint->arity;
        for (uint32_t i = 0; i < constraint->arity; i++) {
            uint32_t slot = degrees.first_slot[c] + i;
            degrees.slots[slot].var = constraint->scope[i];
            degrees.activity[c].slots ^= slot;
            degrees.memberships[degrees.first_membership[constraint->scope[i] + 1]++] = (Membership){c, slot};
            degrees_add(&degrees, c, i, weight);
        }
    }
    return degrees;
}

uint32_t degrees_fix(Degrees *degrees, Var x) {
    uint32_t begin = degrees->first_membership[x], end = degrees->first_membership[x + 1];
    for (uint32_t i = begin; i < end; i++) {
        Membership membership = degrees->memberships[i];
        Activity *activity = &degrees->activity[membership.constraint];
        activity->slots ^= membership.slot;
        int64_t alone = --activity->unfixed == 1;
        const Slot *last = &degrees->slots[alone ? activity->slots : membership.slot];
        degrees->degree[last->var] -= last->weight & -alone;
    }
    return end - begin;
}

uint32_t degrees_free(Degrees *degrees, Var x) {
    uint32_t begin = degrees->first_membership[x], end = degrees->first_membership[x + 1];
    int64_t degree = 0;
    for (uint32_t i = begin; i < end; i++) {
        Membership membership = degrees->memberships[i];
        Activity *activity = &degrees->activity[membership.constraint];
        uint32_t others = activity->unfixed++;
        const Slot *last = &degrees->slots[others == 1 ? activity->slots : membership.slot];
        degrees->degree[last->var] += last->weight & -(int64_t)(others == 1);
        degree += degrees->slots[membership.slot].weight & -(int64_t)(others > 0);
        activity->slots ^= membership.slot;
    }
    degrees->degree[x] = degree;
    return end - begin;
}
