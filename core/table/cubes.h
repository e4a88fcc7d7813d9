/* Ternary tables over small domains, as bit cubes: for values (a, b) of two columns, a 32-bit mask of
 * the allowed c. A cube is stored once for each choice of first column, so that the variable that changed
 * leads one pass that yields all three new domains. A table has no state to trail. */
#pragma once

#include "core/engine/engine.h"

enum { CUBE_SIDE = 32 };

/* A table as one of its variables sees it. */
typedef struct {
    const uint32_t *masks; /* masks[a * stride + b] */
    Var second, third;
    uint32_t table;
    uint32_t stride; /* 8, 16, 24 or 32 */
} CubeView;

typedef struct {
    Propagator base;
    const uint32_t *first; /* the views of x are views[first[x]] up to views[first[x + 1]] */
    const CubeView *views;
    uint64_t *stamps; /* by table: the engine's clock after its last run */
    uint32_t *due;    /* scratch */
} Cubes;

/* One propagator for all the network's KERNEL_CUBE tables. */
void post_cubes(Engine *engine);

SIMD_DECLARE(Propagate, cubes_run);
