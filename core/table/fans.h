/* Binary tables over one-word domains. All the tables of a variable are laid out together: for each of
 * its values, one mask for each neighbour, of the values in conflict with it. A change then costs one
 * vector AND for each value left, whatever the number of neighbours. */
#pragma once

#include "core/engine/engine.h"

/* Up to a block's worth of neighbours, several times over. */
enum { FAN_BLOCKS = 4 };

typedef struct {
    const char *conflicts; /* by value, `stride` bytes apart: a mask of `mask_bytes` for each neighbour */
    const Var *neighbours;
    const uint32_t *tables;
    uint32_t stride, count;
    uint32_t most_conflicts; /* nothing can go while the variable has more values than this */
    uint32_t mask_bytes;     /* 2, 4 or 8 */
} Fan;

/* The fans of variable x are fans[first[x]] up to fans[first[x + 1]], by falling most_conflicts. */
typedef struct {
    const uint32_t *first;
    const Fan *fans;
} FanLayout;

typedef struct {
    Propagator base;
    FanLayout layout;
} Fans;

/* One propagator for all the network's KERNEL_FAN tables. */
void post_fans(Engine *engine);

SIMD_DECLARE(Propagate, fans_run);
