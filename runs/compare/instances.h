/* The files of a comparison. */
#pragma once

#include "runs/subcommand.h"

typedef struct {
    const char *path;
    const char *family; /* the name of the folder that holds it */
    const char *hash;   /* of its bytes */
} Instance;

typedef VEC(Instance) Instances;

typedef struct {
    uint64_t index, count; /* from 1 to count */
} Shard;

/* Takes the files named, and from folders those whose names look like instances; then keeps the shard's
 * share of them, one file of each content. Standard error says what was left out. */
Instances instances_find(Arena *arena, Strings operands, Shard shard);
