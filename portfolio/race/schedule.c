/* How a thread shares its time among its lanes: stride scheduling, by weights that follow the progress
 * of the teams. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "core/base/clock.h"
#include "portfolio/checkpoint/checkpointer.h"
#include "portfolio/race/race.h"
#include "portfolio/thresholds.h"

static const double PROGRESS_SECONDS = 0.5;

typedef struct {
    Team *team;
    double share; /* of every thread's time */
} Favour;

/* The runs that this one resumes count too, at its own pace, or each would take the opening gamble anew. */
static double ticks_so_far(Race *race) {
    double ticks = (double)atomic_load(&race->ticks) + 1;
    return ticks + ticks * (double)race->earlier_nodes / ((double)atomic_load(race->nodes) + 1);
}

static Favour judge_teams(Race *race) {
    Favour favour = {0};
    double least = INFINITY, elapsed = ticks_so_far(race);
    for (size_t t = 0; race->adaptive && t < race->teams.count; t++) {
        Team *team = &race->teams.items[t];
        double remaining = team_remaining_ticks_lately(team);
        if (race->aim != AIM_OPTIMUM && elapsed < STALLING_TICKS)
            remaining = team_remaining_ticks(team);
        remaining *= team == atomic_load(&race->favourite) ? LOYALTY : 1;
        if (team->config.split && remaining < least)
            least = remaining, favour.team = team;
    }
    double ratio = least / elapsed, near = (double)race->near;
    if (race->aim == AIM_OPTIMUM)
        favour.share = ratio < near ? FAR_SHARE : 0;
    else
        favour.share = ratio < near ? NEAR_SHARE : ratio < FAR * near ? FAR_SHARE : 0;
    favour.share *= elapsed / (elapsed + TRUSTED_TICKS);
    return favour.share >= LEAST_SHARE ? favour : (Favour){0};
}

static void announce(Race *race, Favour favour) {
    if (atomic_exchange(&race->favourite, favour.team) == favour.team)
        return;
    if (favour.team)
        referee_note(race->referee, NOTE_VERBOSE,
                     "%.3f s: %s has closed %.2g%% of its tree, the best prospect: every thread joins it",
                     clock_seconds() - race->start, favour.team->name,
                     100 * atomic_load(&favour.team->closed));
    else
        referee_note(race->referee, NOTE_VERBOSE,
                     "%.3f s: no tree's end is in sight: the lanes share the time",
                     clock_seconds() - race->start);
}

static void show_progress(Race *race) {
    double closed = 0;
    uint64_t solutions = 0;
    for (size_t t = 0; t < race->teams.count; t++) {
        closed = fmax(closed, atomic_load(&race->teams.items[t].closed));
        solutions = MAX(solutions, atomic_load(&race->teams.items[t].solutions));
    }
    char found[128] = "";
    pthread_mutex_lock(&race->referee->lock);
    if (atomic_load(&race->best_version))
        snprintf(found, sizeof found, ", best cost %" PRId64 ", bound %" PRId64 ", gap %.3g%%",
                 race->referee->objective, race_bound_value(race), 100 * race_gap(race));
    else if (solutions)
        snprintf(found, sizeof found, ", %" PRIu64 " solutions", solutions);
    pthread_mutex_unlock(&race->referee->lock);
    referee_note(race->referee, NOTE_PROGRESS,
                 "%.1f s, %" PRIu64 " nodes, about %.1f%% searched%s, %u configs racing",
                 clock_seconds() - race->start, atomic_load(race->nodes), 100 * closed, found,
                 atomic_load(&race->live_teams));
}

typedef struct {
    Race *race;
    uint32_t thread;
    Lane *lanes, *end;
    double now;   /* the least pass among lanes that have work */
    double spent; /* ticks, on all its lanes */
    bool stopgap; /* the favourite has no cube here just now, and will want the thread back soon */
    double spare; /* the part of them that a lane not yet built could have claimed */
} Scheduler;

/* A lane away from its team's home runs when the team is favoured, spans ranks, or has no rival here. */
static bool is_wanted(const Scheduler *scheduler, const Lane *lane, Favour favour, bool rivals) {
    const Team *team = lane->team;
    return team->home == scheduler->thread || team == favour.team || !scheduler->race->adaptive ||
           team->remote || !rivals;
}

/* A lane is not built before its share of the time so far would have paid for the building. */
static bool is_due(const Scheduler *scheduler, const Lane *lane) {
    return lane->state != LANE_IDLE ||
           ((double)lane->team->build_ticks <= scheduler->spare &&
            (!lane->team->needs_solution || atomic_load(&scheduler->race->best_version)));
}

static double failure_pace(const Lane *lane) {
    return (double)lane->reported.failures / lane->spent;
}

/* Some networks are too bulky for a kind of search: its clauses are so many that it learns far less than a
 * lane on the propagators, or its moves so dear that it hardly walks. */
static double bulk_discount(const Lane *lane) {
    if (!lane->race->adaptive || lane->spent < PACED_TICKS)
        return 1;
    double rival = atomic_load(&lane->race->learning_pace), pace = 1;
    if (lane->searcher->incomplete)
        pace = BULKY_MOVE_TICKS * (double)lane->reported.nodes / lane->spent;
    else if (lane->team->config.method->family == FAMILY_SAT && rival > 0)
        pace = BULKY_RATIO * failure_pace(lane) / rival;
    return fmax(LEAST_BULKY_SHARE, fmin(1, pace));
}

double lane_claim(const Lane *lane) {
    const Team *team = lane->team;
    bool opening = team->opening_weight > 0 && !atomic_load(&lane->race->best_version);
    return (opening ? team->opening_weight : team->weight) * (1 + lane->credit) * bulk_discount(lane);
}

static Lane *pick_lane(Scheduler *scheduler, Favour favour, double *weight) {
    bool rivals = false;
    for (Lane *lane = scheduler->lanes; lane != scheduler->end; lane++)
        rivals |=
            lane->team->home == scheduler->thread && lane->state != LANE_RETIRED && is_due(scheduler, lane);
    Lane *next = NULL, *waiting = NULL;
    double others = 0;
    scheduler->stopgap = false;
    for (Lane *lane = scheduler->lanes; lane != scheduler->end; lane++) {
        if (!lane_has_work(lane, is_wanted(scheduler, lane, favour, rivals))) {
            scheduler->stopgap |= lane->team == favour.team && lane->state == LANE_RUNNING;
            continue;
        }
        if (!is_due(scheduler, lane)) {
            waiting = !waiting || lane->team->build_ticks < waiting->team->build_ticks ? lane : waiting;
            continue;
        }
        lane->pass = fmax(lane->pass, scheduler->now);
        others += lane->team == favour.team ? 0 : lane_claim(lane);
        next = !next || lane->pass < next->pass ? lane : next;
    }
    next = next ? next : waiting;
    if (!next)
        return NULL;
    if (!scheduler->stopgap)
        scheduler->now = fmax(scheduler->now, next->pass);
    *weight = next->team == favour.team
                  ? favour.share
                  : (1 - favour.share) * lane_claim(next) / fmax(others, lane_claim(next));
    return next;
}

static void run_turn(Scheduler *scheduler, Lane *lane, double weight, Favour favour) {
    Race *race = scheduler->race;
    double start = clock_seconds();
    uint64_t building = lane->state == LANE_IDLE ? lane->team->build_ticks : 0;
    /* A lane with a small share gets short turns, or one turn would be all of its share for a second. */
    double turn = fmin(LONGEST_TURN, scheduler->spent / TURNS_PER_DOUBLING) * fmin(1, 10 * weight);
    turn = scheduler->stopgap ? STOPGAP_TURN : fmax(SHORTEST_TURN, turn);
    double spent = (double)(lane_run(lane, (uint64_t)turn) + building + 1);
    /* One thread goes by ticks alone, so that it repeats exactly. Several can use the truer measure. */
    if (race->threads > 1)
        spent = 1e9 * (clock_seconds() - start);
    lane->pass += spent / weight;
    lane->spent += spent;
    scheduler->spent += spent;
    if (lane->team == race->pacer)
        atomic_store(&race->learning_pace, failure_pace(lane));
    if (race->adaptive)
        lane->credit = fmin(MOST_CREDIT, lane->credit * exp(-spent / (CREDIT_LIFE * scheduler->spent)) +
                                             CREDIT_PER_GAIN * lane->gained);
    lane->gained = 0;
    scheduler->spare += spent * (1 - favour.share) / 2;
    atomic_fetch_add(&race->ticks, (uint64_t)spent);
}

void schedule_thread(Race *race, uint32_t thread) {
    Scheduler scheduler = {race, thread, race->lanes + race->first_lane[thread],
                           race->lanes + race->first_lane[thread + 1], .now = 0};
    Workshare *workshare = cache_workshare(pool_cache(race->pool, thread));
    double progress_due = race->start + PROGRESS_SECONDS;
    while (!atomic_load(race->request->stop)) {
        Favour favour = judge_teams(race);
        double weight = 1;
        Lane *lane = pick_lane(&scheduler, favour, &weight);
        if (lane)
            run_turn(&scheduler, lane, weight, favour);
        else
            workshare_help_briefly(workshare, IDLE_MICROSECONDS);
        if (race->checkpointer)
            checkpointer_poll(race->checkpointer);
        if (thread)
            continue;
        announce(race, favour);
        if (clock_seconds() >= progress_due) {
            show_progress(race);
            progress_due = clock_seconds() + PROGRESS_SECONDS;
        }
    }
}
