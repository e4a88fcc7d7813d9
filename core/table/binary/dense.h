/* Many binary tables among a few variables with small domains. All the domains then fit a few registers, so
 * the whole fixpoint is reached there, and the engine hears only of its result. */
#pragma once

#include "core/table/binary/matrix.h"

enum { DENSE_VARIABLES = 64, DENSE_VALUES = 32, DENSE_BLOCK = 16 };

/* Variable first + i has lane i. Some lanes may have no table. */
typedef struct {
    Var first;
    uint32_t count, stride;                     /* lanes; the same rounded up to whole blocks */
    uint32_t most_conflicts[DENSE_VARIABLES];   /* nothing can go while a lane has more values than this */
    const uint32_t *conflicts[DENSE_VARIABLES]; /* by value, then by lane: the values in conflict with it */
    uint32_t tables[DENSE_VARIABLES][DENSE_VARIABLES];
} DenseLayout;

typedef struct {
    Propagator base;
    const DenseLayout *layout;
} DenseTables;

/* One propagator for all the network's KERNEL_CONFLICT_MASKS tables. False when they do not suit it. */
bool post_dense(Engine *engine);

SIMD_DECLARE(Propagate, dense_run);
