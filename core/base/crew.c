#include "core/base/crew.h"

#include <time.h>

typedef struct CrewLoop {
    struct CrewLoop *next_loop;
    LoopBody *body;
    void *context;
    size_t count;
    atomic_size_t next;
    Job helper_job; /* what each helper's job starts as */
    /* Under the crew's lock: */
    unsigned helpers;
    Arena *results;
    Error error;
} Loop;

typedef struct {
    Loop *loop;
    Arena *arena;
} Shift;

static void destroy_crew(void *resource) {
    Crew *crew = resource;
    pthread_cond_destroy(&crew->news);
    pthread_mutex_destroy(&crew->lock);
}

Crew *crew_create(Arena *arena) {
    Crew *crew = NEW(arena, Crew, 1);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&crew->news, &monotonic);
    pthread_condattr_destroy(&monotonic);
    arena_defer(arena, destroy_crew, crew);
    return crew;
}

static void take_items(void *context) {
    Shift *shift = context;
    Loop *loop = shift->loop;
    for (size_t index; (index = atomic_fetch_add(&loop->next, 1)) < loop->count;) {
        job_poll(shift->arena->job);
        loop->body(shift->arena, loop->context, index);
    }
}

/* Called and returns with the lock held. */
static void work_shift(Crew *crew, Loop *loop, Arena *arena) {
    pthread_mutex_unlock(&crew->lock);
    Status status = job_run(arena->job, take_items, &(Shift){loop, arena});
    if (status != STATUS_OK)
        atomic_store(&loop->next, loop->count);
    pthread_mutex_lock(&crew->lock);
    if (status != STATUS_OK && loop->error.status == STATUS_OK)
        loop->error = arena->job->error;
}

void crew_for(Arena *arena, size_t count, LoopBody *body, void *context) {
    Job *job = arena->job;
    Crew *crew = job->crew;
    Loop loop = {.body = body, .context = context, .count = count};
    if (!crew || count < 2) {
        take_items(&(Shift){&loop, arena});
        return;
    }
    loop.helper_job = (Job){.stop = job->stop, .budget = job->budget};
    loop.results = arena_child(arena);
    pthread_mutex_lock(&crew->lock);
    loop.next_loop = crew->loops;
    crew->loops = &loop;
    pthread_cond_broadcast(&crew->news);
    work_shift(crew, &loop, arena);
    while (loop.helpers)
        pthread_cond_wait(&crew->news, &crew->lock);
    Loop **link = &crew->loops;
    while (*link != &loop)
        link = &(*link)->next_loop;
    *link = loop.next_loop;
    pthread_mutex_unlock(&crew->lock);
    if (loop.error.status != STATUS_OK)
        job_raise(job, &loop.error);
}

static bool help_once(Crew *crew) {
    Loop *loop = crew->loops;
    while (loop && atomic_load(&loop->next) >= loop->count)
        loop = loop->next_loop;
    if (!loop)
        return false;
    Job job = loop->helper_job;
    Arena *arena = arena_create(&job);
    if (!arena)
        return false;
    loop->helpers++;
    work_shift(crew, loop, arena);
    arena_adopt(loop->results, arena);
    loop->helpers--;
    pthread_cond_broadcast(&crew->news);
    return true;
}

void crew_help_until(Crew *crew, bool (*done)(void *context), void *context) {
    pthread_mutex_lock(&crew->lock);
    while (!done(context))
        if (!help_once(crew))
            pthread_cond_wait(&crew->news, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}

void crew_wake(Crew *crew) {
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->news);
    pthread_mutex_unlock(&crew->lock);
}

void crew_help_briefly(Crew *crew, long microseconds) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += 1000 * microseconds;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_mutex_lock(&crew->lock);
    if (!help_once(crew))
        pthread_cond_timedwait(&crew->news, &crew->lock, &until);
    pthread_mutex_unlock(&crew->lock);
}
