/* Lets threads that would otherwise wait take items from another thread's loop. */
#pragma once

#include <pthread.h>

#include "core/base/arena.h"

struct Crew {
    pthread_mutex_t lock;
    pthread_cond_t news;
    struct CrewLoop *loops;
};

Crew *crew_create(Arena *arena);

typedef void LoopBody(Arena *arena, void *context, size_t index);

/* Calls body for 0..count-1, started in that order, on this thread and on idle threads of the job's
 * crew. What body allocates in the arena it is given lives as long as `arena`. The first failure ends
 * the loop and is raised here. */
void crew_for(Arena *arena, size_t count, LoopBody *body, void *context);

/* Helps with loops until done(context). Whoever makes that true calls crew_wake afterwards. */
void crew_help_until(Crew *crew, bool (*done)(void *context), void *context);
void crew_wake(Crew *crew);
/* Helps with one loop, or else waits that long at most for news. */
void crew_help_briefly(Crew *crew, long microseconds);
