#pragma once

#include "core/engine/engine.h"

/* Adds Compact-Table for any table: allowed or forbidden, with `*` or without. */
void post_ct(Engine *engine, const Constraint *table, uint32_t blame);
