#include "core/base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/huge_pages.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SEPARATE_BLOCKS
#endif
#elif defined(__SANITIZE_ADDRESS__)
#define SEPARATE_BLOCKS
#endif

/* The address sanitizer sees overruns only between blocks, so under it every allocation is one. */
#ifdef SEPARATE_BLOCKS
enum { OWN_BLOCK_BYTES = 1 };
#else
enum { OWN_BLOCK_BYTES = 32 << 10 };
#endif
enum { SMALLEST_CHUNK = 1 << 10, LARGEST_CHUNK = 256 << 10, CACHE_LINE = 64, ALIGNMENT = 16 };

typedef struct ArenaBlock {
    struct ArenaBlock *previous, *next;
} Block;

typedef struct ArenaCleanup {
    struct ArenaCleanup *next;
    void (*run)(void *);
    void *resource;
} Cleanup;

static _Noreturn void out_of_memory(Arena *arena) {
    job_fail(arena->job, STATUS_NO_MEMORY, 0, "out of memory");
}

static void refund(Arena *arena, size_t bytes) {
    arena->bytes -= bytes;
    if (arena->budget)
        atomic_fetch_sub(&arena->budget->used, bytes);
}

void arena_charge(Arena *arena, size_t bytes) {
    Budget *budget = arena->budget;
    if (budget) {
        size_t used = atomic_load(&budget->used);
        do {
            if (budget->limit && (bytes > budget->limit || used > budget->limit - bytes))
                job_fail(arena->job, STATUS_NO_MEMORY, 0, "over the memory budget of %.1f MB",
                         (double)budget->limit / (1 << 20));
        } while (!atomic_compare_exchange_weak(&budget->used, &used, used + bytes));
        size_t peak = atomic_load(&budget->peak);
        while (peak < used + bytes && !atomic_compare_exchange_weak(&budget->peak, &peak, used + bytes))
            continue;
    }
    arena->bytes += bytes;
}

Arena *arena_create(Job *job) {
    Arena *arena = calloc(1, sizeof *arena);
    if (arena) {
        arena->job = job;
        arena->budget = job->budget;
    }
    return arena;
}

void arena_rebind(Arena *arena, Job *job) {
    arena->job = job;
    for (Arena *child = arena->first_child; child; child = child->next)
        arena_rebind(child, job);
}

void arena_adopt(Arena *parent, Arena *child) {
    child->parent = parent;
    child->next = parent->first_child;
    if (child->next)
        child->next->previous = child;
    parent->first_child = child;
    arena_rebind(child, parent->job);
}

Arena *arena_child(Arena *parent) {
    Arena *child = arena_create(parent->job);
    if (!child)
        out_of_memory(parent);
    arena_adopt(parent, child);
    return child;
}

static void release(Arena *arena) {
    for (Arena *child = arena->first_child, *next; child; child = next) {
        next = child->next;
        release(child);
    }
    for (Cleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->next)
        cleanup->run(cleanup->resource);
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    refund(arena, arena->bytes);
    free(arena);
}

void arena_destroy(Arena *arena) {
    if (!arena)
        return;
    if (arena->previous)
        arena->previous->next = arena->next;
    else if (arena->parent)
        arena->parent->first_child = arena->next;
    if (arena->next)
        arena->next->previous = arena->previous;
    release(arena);
}

static void *new_block(Arena *arena, size_t bytes) {
    arena_charge(arena, bytes);
    Block *block = calloc(1, sizeof *block + bytes);
    if (!block) {
        refund(arena, bytes);
        out_of_memory(arena);
    }
    ask_for_huge_pages((char *)block, bytes);
    block->next = arena->blocks;
    if (block->next)
        block->next->previous = block;
    arena->blocks = block;
    return block + 1;
}

static size_t checked_bytes(Arena *arena, size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        out_of_memory(arena);
    return bytes;
}

void *arena_array(Arena *arena, size_t count, size_t size) {
    size_t bytes = checked_bytes(arena, count, size);
    if (bytes >= OWN_BLOCK_BYTES)
        return new_block(arena, bytes);
    bytes = bytes ? (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT : ALIGNMENT;
    if (bytes > arena->free_bytes) {
        size_t chunk = arena->bytes / 2 < LARGEST_CHUNK ? arena->bytes / 2 : LARGEST_CHUNK;
        chunk = bytes + (chunk > SMALLEST_CHUNK ? chunk : SMALLEST_CHUNK);
        arena->free_space = new_block(arena, chunk);
        arena->free_bytes = chunk;
    }
    void *memory = arena->free_space;
    arena->free_space += bytes;
    arena->free_bytes -= bytes;
    return memory;
}

void *arena_aligned(Arena *arena, size_t count, size_t size) {
    size_t bytes = (checked_bytes(arena, count, size) + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    char *memory = arena_array(arena, bytes + CACHE_LINE - ALIGNMENT, 1);
    return memory + (CACHE_LINE - (uintptr_t)memory % CACHE_LINE) % CACHE_LINE;
}

static void *resize_block(Arena *arena, Block *block, size_t old_bytes, size_t new_bytes) {
    size_t growth = new_bytes > old_bytes ? new_bytes - old_bytes : 0;
    arena_charge(arena, growth);
    Block *moved = realloc(block, sizeof *block + new_bytes);
    if (!moved) {
        refund(arena, growth);
        out_of_memory(arena);
    }
    refund(arena, old_bytes + growth - new_bytes);
    *(moved->previous ? &moved->previous->next : &arena->blocks) = moved;
    if (moved->next)
        moved->next->previous = moved;
    return moved + 1;
}

void *arena_resize(Arena *arena, void *memory, size_t old_bytes, size_t new_bytes) {
    if (memory && old_bytes >= OWN_BLOCK_BYTES)
        return resize_block(arena, (Block *)memory - 1, old_bytes, checked_bytes(arena, new_bytes, 1));
    if (memory && new_bytes <= old_bytes)
        return memory;
    void *larger = arena_array(arena, new_bytes, 1);
    return memory ? memcpy(larger, memory, old_bytes) : larger;
}

void *arena_copy(Arena *arena, const void *source, size_t count, size_t size) {
    void *copy = arena_array(arena, count, size);
    return count ? memcpy(copy, source, count * size) : copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        out_of_memory(arena);
    char *text = NEW(arena, char, (size_t)length + 1);
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

typedef struct {
    Arena *arena;
    Cleanup cleanup;
} Deferral;

static void record_cleanup(void *context) {
    Deferral *deferral = context;
    deferral->arena->cleanups = COPY(deferral->arena, Cleanup, &deferral->cleanup, 1);
}

void arena_defer(Arena *arena, void (*cleanup)(void *resource), void *resource) {
    Deferral deferral = {arena, {arena->cleanups, cleanup, resource}};
    if (job_run(arena->job, record_cleanup, &deferral) != STATUS_OK) {
        cleanup(resource);
        job_raise(arena->job, &arena->job->error);
    }
}

size_t arena_bytes(const Arena *arena) {
    size_t bytes = arena->bytes;
    for (const Arena *child = arena->first_child; child; child = child->next)
        bytes += arena_bytes(child);
    return bytes;
}
