#include "portfolio/api/watchdog.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/thread.h"

/* Small, to leave address space under `ulimit -v`; thread-local storage must fit in it too. */
enum { STACK_BYTES = 1 << 20 };

typedef struct {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t dismissal;
    struct timespec deadline;
    StopFlag *stop;
    bool started, dismissed;
} Watchdog;

static void *watch(void *context) {
    Watchdog *dog = context;
    pthread_mutex_lock(&dog->lock);
    while (!dog->dismissed && pthread_cond_timedwait(&dog->dismissal, &dog->lock, &dog->deadline) == 0)
        continue;
    if (!dog->dismissed)
        atomic_fetch_or(dog->stop, STOP_TIME);
    pthread_mutex_unlock(&dog->lock);
    return NULL;
}

static void dismiss(void *resource) {
    Watchdog *dog = resource;
    pthread_mutex_lock(&dog->lock);
    dog->dismissed = true;
    pthread_cond_signal(&dog->dismissal);
    pthread_mutex_unlock(&dog->lock);
    if (dog->started)
        pthread_join(dog->thread, NULL);
    pthread_cond_destroy(&dog->dismissal);
    pthread_mutex_destroy(&dog->lock);
}

void watchdog_start(Arena *arena, StopFlag *stop, double deadline) {
    if (clock_seconds() >= deadline) {
        atomic_fetch_or(stop, STOP_TIME);
        return;
    }
    Watchdog *dog = NEW(arena, Watchdog, 1);
    dog->stop = stop;
    dog->deadline.tv_sec = (time_t)deadline;
    dog->deadline.tv_nsec = (long)((deadline - (double)dog->deadline.tv_sec) * 1e9);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&dog->dismissal, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&dog->lock, NULL);
    arena_defer(arena, dismiss, dog);
    int failure = thread_start(&dog->thread, STACK_BYTES, watch, dog);
    if (failure)
        job_fail(arena->job, STATUS_NO_MEMORY, 0, "cannot start the thread that keeps time: %s",
                 strerror(failure));
    dog->started = true;
}
