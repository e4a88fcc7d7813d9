#pragma once

#include "core/model/model.h"

/* The `v` lines of a solution, each ending in a newline: an XCSP3 instantiation, or for DIMACS the
 * literals as in the SAT competition. `objective` and `optimum` matter only with a goal. */
const char *solution_text(Arena *arena, const Model *model, const Value *values, Value objective,
                          bool optimum);
