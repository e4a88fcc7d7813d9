/* Growable arrays. A zeroed one is empty, and it must always be given the same arena. */
#pragma once

#include "core/base/arena.h"

#define VEC(Type)                                                                                            \
    struct {                                                                                                 \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot be bracketed */                    \
        size_t count, capacity;                                                                              \
    }

static inline void *vec_grow(Arena *arena, void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t larger = wanted > 2 * *capacity ? wanted : 2 * *capacity;
    larger = larger < 4 ? 4 : larger;
    items = arena_resize(arena, items, *capacity * size, larger > SIZE_MAX / size ? SIZE_MAX : larger * size);
    *capacity = larger;
    return items;
}

#define VEC_RESERVE(arena, vec, wanted)                                                                      \
    ((void)((!(vec).items || (wanted) > (vec).capacity) &&                                                   \
            ((vec).items = vec_grow((arena), (vec).items, &(vec).capacity, (wanted), sizeof *(vec).items))))

/* The item must not itself push to the same vector. */
#define VEC_PUSH(arena, vec, ...)                                                                            \
    (VEC_RESERVE(arena, vec, (vec).count + 1), (vec).items[(vec).count] = (__VA_ARGS__), (void)(vec).count++)
