/* Forbidden conjunctions of literals, each with two watched literals: tables that forbid one row, and
 * what the search learns. */
#pragma once

#include "core/engine/engine.h"

typedef struct Nogoods Nogoods;

/* Watches every variable, so that nogoods can be added during search. */
Nogoods *post_nogoods(Engine *engine);

/* Propagate afterwards. False when all its literals hold. Below the root it may miss some later
 * removal, which is sound as long as the nogood is redundant. */
bool nogoods_add(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count);
/* Adds a redundant one of two or more literals in any state of the engine, and changes no domain. */
void nogoods_keep(Nogoods *store, Engine *engine, const Literal *literals, uint32_t count);

/* Forgets the longer half or so if they hold more than `limit` literals in all. */
void nogoods_trim(Nogoods *store, size_t limit);

/* One propagator for all the network's KERNEL_CLAUSE tables. */
void post_clauses(Engine *engine);
