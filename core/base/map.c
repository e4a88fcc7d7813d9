#include "core/base/map.h"

#include <string.h>

#include "core/base/random.h"

typedef struct MapSlot {
    const void *key;
    uint32_t hash, length;
    void *value;
} Slot;

uint64_t hash_bytes(const void *bytes, size_t length) {
    const char *at = bytes;
    uint64_t hash = length, word;
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 29;
    }
    for (word = 0; length; length--)
        word = word << 8 | (unsigned char)*at++;
    return mix64(hash ^ word);
}

static Slot *probe(const Map *map, const void *key, size_t length, uint32_t hash) {
    for (size_t at = hash;; at++) {
        Slot *slot = &map->slots[at & (map->capacity - 1)];
        if (!slot->key || (slot->hash == hash && slot->length == length &&
                           (!length || memcmp(slot->key, key, length) == 0)))
            return slot;
    }
}

void *map_find(const Map *map, const void *key, size_t length) {
    return map->count ? probe(map, key, length, (uint32_t)hash_bytes(key, length))->value : NULL;
}

static void grow(Arena *arena, Map *map) {
    Map old = *map;
    size_t capacity = old.capacity ? 2 * old.capacity : 16;
    map->slots = NEW(arena, Slot, capacity);
    map->capacity = capacity;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *probe(map, old.slots[i].key, old.slots[i].length, old.slots[i].hash) = old.slots[i];
    if (old.slots)
        arena_resize(arena, old.slots, old.capacity * sizeof(Slot), 0);
}

void **map_slot(Arena *arena, Map *map, const void *key, size_t length) {
    if (length > UINT32_MAX)
        job_fail(arena->job, STATUS_NO_MEMORY, 0, "out of memory");
    if (3 * map->count >= 2 * map->capacity)
        grow(arena, map);
    uint32_t hash = (uint32_t)hash_bytes(key, length);
    Slot *slot = probe(map, key, length, hash);
    if (!slot->key) {
        *slot = (Slot){arena_copy(arena, key, length, 1), hash, (uint32_t)length, NULL};
        map->count++;
    }
    return &slot->value;
}
