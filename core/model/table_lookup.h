/* Whether a table lists a tuple, for the checker. It scans at first, and builds an index for a table that
 * is asked often. */
#pragma once

#include "core/model/model.h"

typedef struct TableLookup TableLookup;

/* `index_arena` is used by nothing else but other look-ups. */
TableLookup *table_lookup_create(Arena *arena, Arena *index_arena, const Table *table);
/* Never fails: without memory for an index it goes on scanning. */
bool table_lookup_matches(TableLookup *lookup, const Value *tuple);
