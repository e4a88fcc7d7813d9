#include "portfolio/race/fleet.h"

struct Fleet {
    Arena *arena;
    Crew *crew;
    void (*lead)(void *context, Fleet *fleet);
    void *lead_context;
    Error error;
    Seat *seats;
    atomic_uint seated;
    Cache **caches; /* by NUMA node */
    /* The leader's latest call. Every thread answers each call, if only to say that it is not needed. */
    void (*work)(void *context, uint32_t thread);
    void *context;
    uint32_t threads;
    atomic_uint calls, answers;
};

typedef struct {
    Fleet *fleet;
    unsigned answered;
} Follower;

uint32_t fleet_size(const Fleet *fleet) {
    return fleet->seats[0].count;
}

const Seat *fleet_seat(const Fleet *fleet, uint32_t thread) {
    return &fleet->seats[thread];
}

Cache *fleet_cache(const Fleet *fleet, uint32_t thread) {
    return fleet->caches[fleet->seats[thread].node];
}

void fleet_wake(const Fleet *fleet) {
    for (uint32_t node = 0; node < fleet->seats[0].node_count; node++)
        crew_wake(cache_crew(fleet->caches[node]));
}

static bool all_seated(void *context) {
    Fleet *fleet = context;
    return atomic_load(&fleet->seated) == fleet_size(fleet);
}

static bool all_answered(void *context) {
    Fleet *fleet = context;
    return atomic_load(&fleet->answers) == fleet_size(fleet) - 1;
}

static bool is_called(void *context) {
    Follower *follower = context;
    return atomic_load(&follower->fleet->calls) != follower->answered;
}

static void call(Fleet *fleet, uint32_t threads, void (*work)(void *context, uint32_t thread),
                 void *context) {
    fleet->work = work;
    fleet->context = context;
    fleet->threads = threads;
    atomic_store(&fleet->answers, 0);
    atomic_fetch_add(&fleet->calls, 1);
    crew_wake(fleet->crew);
}

void fleet_run(Fleet *fleet, uint32_t threads, void (*work)(void *context, uint32_t thread), void *context) {
    if (threads > 1)
        call(fleet, threads, work, context);
    work(context, 0);
    if (threads > 1)
        crew_help_until(fleet->crew, all_answered, fleet);
}

static void follow(Fleet *fleet, uint32_t thread) {
    for (Follower follower = {fleet, 0};; follower.answered++) {
        crew_help_until(fleet->crew, is_called, &follower);
        if (!fleet->work)
            return;
        if (thread < fleet->threads)
            fleet->work(fleet->context, thread);
        atomic_fetch_add(&fleet->answers, 1);
        crew_wake(fleet->crew);
    }
}

static void lead_fleet(void *context) {
    Fleet *fleet = context;
    crew_help_until(fleet->crew, all_seated, fleet);
    fleet->caches = NEW(fleet->arena, Cache *, fleet->seats[0].node_count);
    for (uint32_t node = 0; node < fleet->seats[0].node_count; node++)
        fleet->caches[node] = cache_create(fleet->arena);
    fleet->lead(fleet->lead_context, fleet);
}

static void take_seat(void *context, const Seat *seat) {
    Fleet *fleet = context;
    fleet->seats[seat->index] = *seat;
    atomic_fetch_add(&fleet->seated, 1);
    if (seat->index) {
        crew_wake(fleet->crew);
        follow(fleet, seat->index);
        return;
    }
    Job *job = fleet->arena->job;
    Crew *outer = job->crew;
    job->crew = seat->count > 1 ? fleet->crew : NULL;
    if (job_run(job, lead_fleet, fleet) != STATUS_OK)
        fleet->error = job->error;
    job->crew = outer;
    call(fleet, 0, NULL, NULL);
}

void fleet_launch(Arena *arena, const Topology *topology, uint32_t threads, bool pin,
                  void (*lead)(void *context, Fleet *fleet), void *context) {
    Fleet *fleet = NEW(arena, Fleet, 1);
    *fleet = (Fleet){.arena = arena,
                     .crew = crew_create(arena),
                     .lead = lead,
                     .lead_context = context,
                     .seats = NEW(arena, Seat, threads)};
    topology_run_team(arena, topology, threads, pin, take_seat, fleet);
    if (fleet->error.status != STATUS_OK)
        job_raise(arena->job, &fleet->error);
}
