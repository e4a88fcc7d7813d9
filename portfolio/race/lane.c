/* One turn of a lane: building it, taking cubes, searching, and trading with the other lanes. */
#include <string.h>

#include "core/base/clock.h"
#include "portfolio/checkpoint/checkpointer.h"
#include "portfolio/race/race.h"

enum {
    LEAST_SLICE_TICKS = 1000,
    NODES_PER_GRANT = 256,
};

typedef struct {
    Lane *lane;
    uint64_t ticks;
    bool held; /* the checkpointer is being kept out */
} Turn;

static bool enumerates(const Race *race) {
    return race->aim == AIM_COUNT || race->aim == AIM_ALL;
}

static void share_nogood(void *context, const Literal *literals, uint32_t count) {
    Lane *lane = context;
    if (count)
        ring_write(count == 1 ? lane->race->facts : lane->race->nogoods, lane->number, literals, count);
}

static void build(Lane *lane) {
    Race *race = lane->race;
    const Team *team = lane->team;
    const Config *config = &team->config;
    lane->report.state = "stopped";
    lane->report.cpu = pool_placement(race->pool, lane->thread)->cpu;
    lane->arena = arena_create(&lane->job);
    if (!lane->arena)
        job_fail(&lane->job, STATUS_NO_MEMORY, 0, "out of memory");
    lane->indices = NEW(lane->arena, Index, team->network->variable_count);
    bool trades = race->sharing || race->checkpointer;
    lane->search = lane->searcher->create(
        &(SearchSetup){.base = {lane->arena, pool_cache(race->pool, lane->thread), team->network,
                                race->request->options.isa},
                       .build_engine = config->method->build,
                       .settings = config->search,
                       .enumerate = enumerates(race),
                       .imports = trades,
                       .exports_root = config->method->pairwise && lane->thread == team->home,
                       .sink = {trades ? share_nogood : NULL, lane},
                       .proof = team->proof,
                       .assumptions = race->assumptions,
                       .assumption_count = race->assumption_count,
                       .arrays = &race->arrays,
                       .weights = race->weights});
    for (size_t i = 0; lane->searcher->export_nogoods && i < race->learnt_count; i++)
        lane->searcher->add_nogood(lane->search, race->learnt[i].literals, race->learnt[i].count);
    if (race->hint && lane->searcher->guide)
        lane->searcher->guide(lane->search, race->hint);
    lane->state = LANE_RUNNING;
}

static Progress progress_of(const Lane *lane) {
    return lane->search ? lane->searcher->progress(lane->search) : lane->reported;
}

static void read_ring(Lane *lane, const Ring *ring, uint64_t *cursor) {
    const Race *race = lane->race;
    for (SharedNogood entry; ring_read(ring, cursor, &entry);) {
        if (entry.author < race->lane_count) {
            /* A team-mate's nogoods are about cubes that this lane will never see. */
            bool team_mate = race->lanes[entry.author].team == lane->team;
            if (!race->sharing || entry.author == lane->number || (team_mate && entry.count > 1))
                continue;
        }
        if (entry.author >= race->lane_count && entry.count == 1)
            race_offer_bound(lane->race, NULL, entry.literals[0]);
        lane->searcher->add_nogood(lane->search, entry.literals, entry.count);
    }
}

static void adopt_best(Lane *lane) {
    Race *race = lane->race;
    const Network *network = race->network;
    if (atomic_load(&race->best_version) == lane->best_version)
        return;
    pthread_mutex_lock(&race->referee->lock);
    lane->best_version = atomic_load(&race->best_version);
    memcpy(lane->indices, race->best, network->variable_count * sizeof(Index));
    pthread_mutex_unlock(&race->referee->lock);
    Index best = lane->indices[network->objective];
    Literal no_better = network->maximize ? (Literal){network->objective, LITERAL_LE, best}
                                          : (Literal){network->objective, LITERAL_GT, best - 1};
    lane->searcher->add_nogood(lane->search, &no_better, 1);
    if (lane->searcher->guide)
        lane->searcher->guide(lane->search, lane->indices);
}

static void add_share(_Atomic double *total, double amount) {
    double old = atomic_load(total);
    while (!atomic_compare_exchange_weak(total, &old, old + amount))
        continue;
}

/* Tells the team and the race what was done since the last time. */
static void settle_accounts(Lane *lane) {
    Progress now = progress_of(lane);
    Team *team = lane->team;
    atomic_fetch_add(lane->race->nodes, now.nodes - lane->reported.nodes);
    atomic_fetch_add(&team->ticks, now.ticks - lane->reported.ticks);
    add_share(&team->closed, now.closed - lane->reported.closed);
    atomic_fetch_add(&team->solutions, lane->unreported_solutions);
    lane->unreported_solutions = 0;
    if (lane->thread == team->home)
        team_note_pace(team);
    if (now.has_bound) {
        const Network *network = lane->race->network;
        race_offer_bound(lane->race, lane,
                         network->maximize ? (Literal){network->objective, LITERAL_GT, now.bound}
                                           : (Literal){network->objective, LITERAL_LE, now.bound - 1});
    }
    lane->reported = now;
    lane->report.nodes = now.nodes;
    lane->report.failures = now.failures;
    lane->report.gac_only_tables = now.gac_only_tables;
}

/* Under --nodes, lanes draw nodes before they use them, so that together they never pass the limit. */
static Step search_within_limit(Lane *lane, uint64_t ticks) {
    Race *race = lane->race;
    uint64_t limit = race->request->options.node_limit;
    if (!limit)
        return lane->searcher->run(lane->search, ticks, UINT64_MAX);
    uint64_t granted = atomic_load(&race->nodes_granted), grant;
    do
        grant = granted < limit ? MIN(limit - granted, NODES_PER_GRANT) : 0;
    while (!atomic_compare_exchange_weak(&race->nodes_granted, &granted, granted + grant));
    uint64_t before = progress_of(lane).nodes;
    Step step = lane->searcher->run(lane->search, ticks, grant);
    atomic_fetch_sub(&race->nodes_granted, grant - (progress_of(lane).nodes - before));
    return step;
}

static void take_solution(Lane *lane) {
    Race *race = lane->race;
    lane->unreported_solutions++;
    if (race->aim != AIM_COUNT || !atomic_load(&race->referee->found)) {
        lane->searcher->solution(lane->search, lane->indices);
        race_offer(race, &lane->job, lane, lane->indices);
    }
    if (race->aim == AIM_OPTIMUM)
        adopt_best(lane);
}

static Step search_slice(Lane *lane, uint64_t ticks) {
    Race *race = lane->race;
    if (race->sharing || race->checkpointer) {
        read_ring(lane, race->facts, &lane->fact_cursor);
        read_ring(lane, race->nogoods, &lane->nogood_cursor);
    }
    adopt_best(lane);
    for (uint64_t end = progress_of(lane).ticks + ticks;;) {
        Step step = search_within_limit(lane, ticks);
        if (step != STEP_SOLUTION)
            return step;
        take_solution(lane);
        uint64_t now = progress_of(lane).ticks;
        if (now >= end || job_stopped(&lane->job))
            return STEP_PAUSED;
        ticks = end - now;
    }
}

static void set_hungry(Lane *lane, bool hungry) {
    if (lane->hungry != hungry)
        atomic_fetch_add(&lane->team->hungry, hungry ? 1U : UINT32_MAX);
    lane->hungry = hungry;
}

static bool take_cube(Lane *lane) {
    lane->owned = team_take(lane->team);
    if (!lane->owned)
        return false;
    set_hungry(lane, false);
    lane->entering = true;
    if (searcher_splits(lane->searcher))
        lane->searcher->enter(lane->search, lane->owned->cube);
    lane->entering = false;
    return true;
}

static void finish_cube(Lane *lane) {
    cube_destroy(lane->owned);
    lane->owned = NULL;
    if (team_finish(lane->team) && !lane->team->remote && !atomic_load(&lane->team->dropped))
        race_decide(lane->race, lane->team, lane, true);
}

static void donate(Lane *lane) {
    /* One cube to spare lets a team-mate that runs dry go on without waiting for a donor. */
    Team *team = lane->team;
    bool spare = team->remote || (atomic_load(&lane->race->favourite) == team && lane->race->threads > 1);
    bool given = false;
    for (Cube cube; (team_wants_cubes(team) || (spare && !atomic_load(&team->waiting))) &&
                    lane->searcher->donate(lane->search, &cube);) {
        team_give(team, cube_copy(&lane->job, cube));
        given = true;
    }
    if (given && atomic_load(&team->hungry))
        pool_wake(lane->race->pool);
}

static void hold_checkpointer(Turn *turn, bool hold) {
    struct Checkpointer *checkpointer = turn->lane->race->checkpointer;
    const Searcher *searcher = turn->lane->searcher;
    if (checkpointer && turn->lane->search && (searcher_splits(searcher) || searcher->export_nogoods) &&
        hold != turn->held)
        checkpointer_hold(checkpointer, turn->held = hold);
}

static void take_turn(void *context) {
    Turn *turn = context;
    Lane *lane = turn->lane;
    Race *race = lane->race;
    uint64_t limit = race->request->options.node_limit;
    if (lane->state == LANE_IDLE)
        build(lane);
    for (uint64_t spent = 0; spent < turn->ticks && !job_stopped(&lane->job);) {
        hold_checkpointer(turn, true);
        if (!lane->owned && !take_cube(lane))
            return;
        uint64_t before = progress_of(lane).ticks;
        Step step = search_slice(lane, MIN(turn->ticks - spent, lane->searcher->slice_ticks));
        spent += MAX(progress_of(lane).ticks - before, LEAST_SLICE_TICKS);
        settle_accounts(lane);
        if (step == STEP_EXHAUSTED)
            finish_cube(lane);
        else if (limit && atomic_load(race->nodes) >= limit)
            atomic_fetch_or(race->request->stop, STOP_LIMIT);
        else if (lane->team->config.split)
            donate(lane);
        hold_checkpointer(turn, false);
    }
}

void lane_retire(Lane *lane) {
    Turn turn = {lane, 0, false};
    hold_checkpointer(&turn, true);
    set_hungry(lane, false);
    /* A team can do without a helper that holds no cube, but not without its first lane. */
    if (lane->owned || lane->thread == lane->team->home)
        race_drop_team(lane->race, lane->team);
    lane->state = LANE_RETIRED;
    arena_destroy(lane->arena);
    lane->arena = NULL;
    hold_checkpointer(&turn, false);
    lane->search = NULL;
}

uint64_t lane_run(Lane *lane, uint64_t ticks) {
    Race *race = lane->race;
    double start = clock_seconds();
    uint64_t before = lane->reported.ticks;
    bool first = lane->state == LANE_IDLE;
    Turn turn = {lane, ticks, false};
    Status status = job_run(&lane->job, take_turn, &turn);
    settle_accounts(lane);
    bool unfit = status == STATUS_NO_MEMORY || status == STATUS_TOO_LARGE;
    if (unfit && lane->owned)
        race_drop_team(race, lane->team);
    hold_checkpointer(&turn, false);
    lane->report.seconds += clock_seconds() - start;
    if (lane->arena &&
        (first || !searcher_splits(lane->searcher) || status != STATUS_OK || job_stopped(&lane->job)))
        lane->report.bytes = MAX(lane->report.bytes, arena_bytes(lane->arena));
    if (unfit) {
        bool expected = status == STATUS_TOO_LARGE && race->adaptive && lane->searcher->incomplete;
        referee_note(race->referee, expected ? NOTE_VERBOSE : NOTE_COMMENT, "%s retires: %s",
                     lane->team->name, lane->job.error.message);
        lane->report.state = "retired";
        lane_retire(lane);
    } else if (status != STATUS_OK && status != STATUS_STOPPED) {
        race_fail(race, &lane->job.error);
    }
    return lane->reported.ticks - before;
}

bool lane_has_work(Lane *lane, bool wanted) {
    if (lane->state != LANE_RETIRED && atomic_load(&lane->team->dropped))
        lane_retire(lane);
    if (lane->state == LANE_RETIRED)
        return false;
    if (lane->owned || (wanted && lane->state == LANE_IDLE))
        return true;
    set_hungry(lane, wanted);
    return wanted && atomic_load(&lane->team->waiting);
}
