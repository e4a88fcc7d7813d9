/* Weighted degrees, kept up to date as variables are fixed and freed. A variable's degree sums its
 * weights in the constraints that have another unfixed variable. */
#pragma once

#include "core/model/network.h"

/* Weights are fixed-point, so that adding and subtracting them leaves no drift. */
#define WEIGHT_ONE ((int64_t)1 << 20)

/* A slot is one position of one constraint's scope. */
typedef struct {
    int64_t weight;
    Var var;
} Slot;

typedef struct {
    uint32_t unfixed;
    uint32_t slots; /* the XOR of the unfixed slots, which names the last of them */
} Activity;

typedef struct {
    uint32_t constraint, slot;
} Membership;

typedef struct {
    int64_t *degree;      /* by variable; meaningful while it is unfixed */
    uint32_t *first_slot; /* by constraint */
    Slot *slots;
    Activity *activity; /* by constraint */
    uint32_t *first_membership;
    Membership *memberships;
} Degrees;

Degrees degrees_create(Arena *arena, const Network *network, int64_t weight);

/* In any order. Both return the work done. */
uint32_t degrees_fix(Degrees *degrees, Var x);
uint32_t degrees_free(Degrees *degrees, Var x);

static inline void degrees_add(Degrees *degrees, uint32_t constraint, uint32_t position, int64_t amount) {
    Slot *slot = &degrees->slots[degrees->first_slot[constraint] + position];
    slot->weight += amount;
    if (degrees->activity[constraint].unfixed > 1)
        degrees->degree[slot->var] += amount;
}
