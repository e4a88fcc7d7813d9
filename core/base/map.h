/* A hash map from byte strings to pointers. A zeroed one is empty; always give it the same arena. */
#pragma once

#include "core/base/arena.h"

typedef struct {
    struct MapSlot *slots;
    size_t count, capacity;
} Map;

uint64_t hash_bytes(const void *bytes, size_t length);

/* NULL when absent. */
void *map_find(const Map *map, const void *key, size_t length);
/* Where the key's pointer is stored, NULL at first; valid until the next call. The key is copied. */
void **map_slot(Arena *arena, Map *map, const void *key, size_t length);
