/* One turn of a lane: building it, taking cubes, searching, and trading with the other lanes. */
#include <string.h>

#include "core/base/clock.h"
#include "portfolio/checkpoint/checkpointer.h"
#include "portfolio/race/race.h"
#include "search/order.h"

enum {
    SLICE_TICKS = 100000, /* between two looks at the boards and at hungry team-mates */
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

static void post_nogood(void *context, const Literal *literals, uint32_t count) {
    Lane *lane = context;
    if (count)
        board_post(count == 1 ? lane->race->facts : lane->race->nogoods, lane->number, literals, count);
}

static void build(Lane *lane) {
    Race *race = lane->race;
    const Team *team = lane->team;
    const Config *config = &team->config;
    lane->report.state = "stopped";
    lane->report.cpu = fleet_seat(race->fleet, lane->thread)->cpu;
    lane->arena = arena_create(&lane->job);
    if (!lane->arena)
        job_fail(&lane->job, STATUS_NO_MEMORY, 0, "out of memory");
    lane->indices = NEW(lane->arena, Index, team->network->variable_count);
    bool trades = race->sharing || race->checkpointer;
    NogoodSink sink = {trades ? post_nogood : NULL, lane};
    if (config->propagator->kind == KIND_SAT) {
        lane->sat = sat_create(lane->arena, team->network, config->search.seed, sink);
    } else {
        Setup setup = {lane->arena, fleet_cache(race->fleet, lane->thread), team->network,
                       race->request->options.isa};
        Engine *engine = config->propagator->build(&setup);
        lane->report.gac_only_tables = engine->gac_only_tables;
        Tree *tree = tree_create(engine, team->network,
                                 &(TreeOptions){config->search, enumerates(race), trades, sink});
        if (config->propagator->kind == KIND_PAIRWISE && lane->thread == team->home)
            tree_export_root(tree);
        if (race->weights && tree_order(tree))
            order_import(tree_order(tree), race->weights);
        lane->tree = tree;
    }
    lane->state = LANE_RUNNING;
}

static void add_nogood(Lane *lane, const Literal *literals, uint32_t count) {
    if (lane->sat)
        sat_add_nogood(lane->sat, literals, count);
    else
        tree_add_nogood(lane->tree, literals, count);
}

static void read_board(Lane *lane, const Board *board, uint64_t *cursor) {
    const Race *race = lane->race;
    for (Posting posting; board_read(board, cursor, &posting);) {
        if (posting.author < race->lane_count) {
            /* A team-mate's nogoods are about cubes that this lane will never see. */
            bool team_mate = race->lanes[posting.author].team == lane->team;
            if (!race->sharing || posting.author == lane->number || (team_mate && posting.count > 1))
                continue;
        }
        add_nogood(lane, posting.literals, posting.count);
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
    add_nogood(lane, &no_better, 1);
    if (lane->tree)
        tree_guide(lane->tree, lane->indices);
}

static void add_share(_Atomic double *total, double amount) {
    double old = atomic_load(total);
    while (!atomic_compare_exchange_weak(total, &old, old + amount))
        continue;
}

/* Tells the team and the race what was done since the last time. */
static void settle_accounts(Lane *lane) {
    TreeProgress now = lane->reported;
    if (lane->tree) {
        now = tree_progress(lane->tree);
    } else if (lane->sat) {
        SatProgress progress = sat_progress(lane->sat);
        now = (TreeProgress){
            .nodes = progress.conflicts, .failures = progress.conflicts, .ticks = progress.ticks};
        atomic_fetch_add(&lane->race->nodes_granted, now.nodes - lane->reported.nodes);
    }
    Team *team = lane->team;
    atomic_fetch_add(lane->race->nodes, now.nodes - lane->reported.nodes);
    atomic_fetch_add(&team->ticks, now.ticks - lane->reported.ticks);
    add_share(&team->closed, now.closed - lane->reported.closed);
    atomic_fetch_add(&team->solutions, lane->unreported_solutions);
    lane->unreported_solutions = 0;
    lane->reported = now;
    lane->report.nodes = now.nodes;
    lane->report.failures = now.failures;
}

static uint64_t ticks_so_far(const Lane *lane) {
    return lane->tree ? tree_progress(lane->tree).ticks : sat_progress(lane->sat).ticks;
}

/* Under --nodes, lanes draw nodes before they use them, so that together they never pass the limit. */
static Step search_tree(Lane *lane, uint64_t ticks) {
    Race *race = lane->race;
    uint64_t limit = race->request->options.node_limit;
    if (!limit)
        return tree_run(lane->tree, ticks, UINT64_MAX);
    uint64_t granted = atomic_load(&race->nodes_granted), grant;
    do
        grant = granted < limit ? MIN(limit - granted, NODES_PER_GRANT) : 0;
    while (!atomic_compare_exchange_weak(&race->nodes_granted, &granted, granted + grant));
    uint64_t before = tree_progress(lane->tree).nodes;
    Step step = tree_run(lane->tree, ticks, grant);
    atomic_fetch_sub(&race->nodes_granted, grant - (tree_progress(lane->tree).nodes - before));
    return step;
}

static void take_solution(Lane *lane) {
    Race *race = lane->race;
    lane->unreported_solutions++;
    if (race->aim != AIM_COUNT || !atomic_load(&race->referee->found)) {
        if (lane->sat)
            sat_solution(lane->sat, lane->indices);
        else
            tree_solution(lane->tree, lane->indices);
        race_offer(race, &lane->job, lane, lane->indices);
    }
    if (lane->sat && enumerates(race))
        sat_exclude_solution(lane->sat);
    if (race->aim == AIM_OPTIMUM)
        adopt_best(lane);
}

static Step search_slice(Lane *lane, uint64_t ticks) {
    Race *race = lane->race;
    if (race->sharing || race->checkpointer) {
        read_board(lane, race->facts, &lane->fact_cursor);
        read_board(lane, race->nogoods, &lane->nogood_cursor);
    }
    adopt_best(lane);
    for (uint64_t end = ticks_so_far(lane) + ticks;;) {
        Step step = lane->sat ? sat_run(lane->sat, ticks) : search_tree(lane, ticks);
        if (step != STEP_SOLUTION)
            return step;
        take_solution(lane);
        uint64_t now = ticks_so_far(lane);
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
    lane->parcel = team_take(lane->team);
    if (!lane->parcel)
        return false;
    set_hungry(lane, false);
    lane->entering = true;
    if (lane->tree)
        tree_enter(lane->tree, lane->parcel->cube);
    lane->entering = false;
    return true;
}

static void finish_cube(Lane *lane) {
    parcel_destroy(lane->parcel);
    lane->parcel = NULL;
    if (team_finish(lane->team) && !lane->team->remote && !atomic_load(&lane->team->dropped))
        race_decide(lane->race, lane->team, lane, true);
}

static void donate(Lane *lane) {
    /* One cube to spare lets a team-mate that runs dry go on without waiting for a donor. */
    Team *team = lane->team;
    bool spare = team->remote || (atomic_load(&lane->race->favourite) == team && lane->race->threads > 1);
    bool given = false;
    for (Cube cube; (team_wants_cubes(team) || (spare && !atomic_load(&team->waiting))) &&
                    tree_donate(lane->tree, &cube);) {
        team_give(team, parcel_create(&lane->job, cube));
        given = true;
    }
    if (given && atomic_load(&team->hungry))
        fleet_wake(lane->race->fleet);
}

static void hold_checkpointer(Turn *turn, bool hold) {
    struct Checkpointer *checkpointer = turn->lane->race->checkpointer;
    if (checkpointer && turn->lane->tree && hold != turn->held)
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
        if (!lane->parcel && !take_cube(lane))
            return;
        uint64_t before = ticks_so_far(lane);
        Step step = search_slice(lane, MIN(turn->ticks - spent, lane->sat ? UINT64_MAX : SLICE_TICKS));
        spent += MAX(ticks_so_far(lane) - before, SLICE_TICKS / 100);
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
    if (lane->parcel || lane->thread == lane->team->home)
        race_drop_team(lane->race, lane->team);
    lane->state = LANE_RETIRED;
    arena_destroy(lane->arena);
    lane->arena = NULL;
    lane->sat = NULL;
    hold_checkpointer(&turn, false);
    lane->tree = NULL;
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
    if (unfit && lane->parcel)
        race_drop_team(race, lane->team);
    hold_checkpointer(&turn, false);
    lane->report.seconds += clock_seconds() - start;
    if (lane->arena && (first || lane->sat || status != STATUS_OK || job_stopped(&lane->job)))
        lane->report.bytes = MAX(lane->report.bytes, arena_bytes(lane->arena));
    if (unfit) {
        referee_note(race->referee, NOTE_COMMENT, "%s retires: %s", lane->team->name,
                     lane->job.error.message);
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
    if (lane->parcel || (wanted && lane->state == LANE_IDLE))
        return true;
    set_hungry(lane, wanted);
    return wanted && atomic_load(&lane->team->waiting);
}
