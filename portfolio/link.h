/* How a race reaches the same race in other processes. Every rank lowers and presolves the same model,
 * so all have the same network; components are not solved apart. The calls come on the leading thread. */
#pragma once

#include <stdint.h>

struct Race;

typedef struct Link {
    uint32_t rank, ranks; /* the plan gives each rank other lanes, but the same first team */
    /* After race_prepare, before race_seed and race_run; may fail the race's job. It makes the first team
     * `remote`, and on every rank but one `resumed`, so that the whole space is seeded once. */
    void (*start)(void *context, struct Race *race);
    /* Between turns, and at least every millisecond while the thread is idle. Must not unwind. */
    void (*poll)(void *context, struct Race *race);
    /* After the threads have stopped, whatever the reason. The result is read from the race afterwards:
     * `decided`, `exhausted`, `deciding_team->solutions` and the referee. */
    void (*finish)(void *context, struct Race *race);
    void *context;
} Link;
