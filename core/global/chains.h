/* Around a cycle such as x < y < x, bounds would creep through the whole range. So each lower bound pushed by
 * another remembers how long its chain of pushes is: one longer than the number of variables has gone round a
 * cycle that gains, and no solution is left. */
#pragma once

#include "core/engine/engine.h"

/* Once for each variable that may be in a chain, or more often. */
void chains_join(Engine *engine, Var x);

/* The lowest index of `to` has just risen, to a value that is that of index `low` of `from` plus an amount
 * that can only grow. False when this proves a cycle. */
bool chains_extend(Engine *engine, Var from, Word low, Var to);
