/* Arenas form a tree: destroying one destroys its children and runs its deferred clean-ups.
 * Memory is zeroed and charged to the job's budget. Allocation never returns NULL: it fails the job
 * with STATUS_NO_MEMORY. One thread at a time uses a tree. */
#pragma once

#include "core/base/job.h"

typedef struct Arena {
    Job *job;
    /* The rest is private. */
    Budget *budget;
    struct Arena *parent, *first_child, *previous, *next;
    struct ArenaBlock *blocks;
    struct ArenaCleanup *cleanups;
    char *free_space;
    size_t free_bytes, bytes;
} Arena;

/* A root, or NULL without memory. It alone may be called outside job_run. */
Arena *arena_create(Job *job);
/* For scratch work: destroy it when done, and a failure leaves it to the parent. */
Arena *arena_child(Arena *parent);
/* Makes the root `child` a child of `parent`, under the parent's job. */
void arena_adopt(Arena *parent, Arena *child);
/* Hands a tree to another job. */
void arena_rebind(Arena *arena, Job *job);
void arena_destroy(Arena *arena);

void *arena_array(Arena *arena, size_t count, size_t size) __attribute__((malloc, returns_nonnull));
/* Starts on a cache line and is padded to a whole one, so vector loads stay inside. Not resizable. */
void *arena_aligned(Arena *arena, size_t count, size_t size) __attribute__((malloc, returns_nonnull));
/* `old_bytes` is the size asked for before. Added bytes are not zeroed. */
void *arena_resize(Arena *arena, void *memory, size_t old_bytes, size_t new_bytes)
    __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *source, size_t count, size_t size)
    __attribute__((returns_nonnull));
char *arena_format(Arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));

/* Runs cleanup(resource) at destruction, latest first, or at once if that cannot be recorded. */
void arena_defer(Arena *arena, void (*cleanup)(void *resource), void *resource);
/* Counts memory that another library holds for us. */
void arena_charge(Arena *arena, size_t bytes);
/* Children included. */
size_t arena_bytes(const Arena *arena);

#define NEW(arena, Type, count) ((Type *)arena_array((arena), (count), sizeof(Type)))
#define NEW_ALIGNED(arena, Type, count) ((Type *)arena_aligned((arena), (count), sizeof(Type)))
#define COPY(arena, Type, source, count) ((Type *)arena_copy((arena), (source), (count), sizeof(Type)))
