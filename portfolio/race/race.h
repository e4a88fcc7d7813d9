/* One race: teams of lanes on the pool's threads, until one raises the stop flag. */
#pragma once

#include "portfolio/race/pool.h"
#include "portfolio/race/referee.h"
#include "portfolio/race/ring.h"
#include "portfolio/race/team.h"
#include "search/arrays.h"

typedef enum { AIM_FIRST, AIM_COUNT, AIM_ALL, AIM_OPTIMUM } Aim;

typedef struct Race Race;

typedef enum { LANE_IDLE, LANE_RUNNING, LANE_RETIRED } LaneState;

/* One config at work on one thread, which alone changes it. */
typedef struct {
    Race *race;
    Team *team;
    uint32_t number, thread;
    LaneState state;
    Job job;
    Arena *arena;
    const Searcher *searcher;
    void *search;     /* the searcher's state, once it is built */
    Index *indices;   /* room for one solution */
    OwnedCube *owned; /* the cube it is searching, if any */
    bool entering;    /* the search has not yet taken that cube up whole */
    bool hungry;      /* counted in its team's `hungry` */
    uint64_t fact_cursor, nogood_cursor, best_version;
    uint64_t unreported_solutions;
    Progress reported; /* what its team and the race already know */
    double pass;       /* the scheduler's: work done, over its weight */
    double spent;      /* the scheduler's: work done */
    double credit;     /* the scheduler's: what its recent gains add to its weight, as a multiple */
    double gained;     /* since its turn began: 1 for a better cost, and up to 1 for a better bound */
    LaneReport report;
} Lane;

struct Race {
    /* Set before race_prepare: */
    Arena *arena;
    const SolveRequest *request;
    ThreadPool *pool;
    Referee *referee;
    /* Or NULL: the network without the orders that presolve put on its symmetries. They hide most solutions
     * from a lane that only walks about. It has no objective, so such a lane takes no literal from the
     * others. */
    const Network *unordered;
    const Network *network; /* for variables and the objective; each team has its own constraints */
    const Var *origin;      /* when the network is a part of the whole */
    bool partial;           /* other parts are still unsolved, so solutions cannot be checked yet */
    bool sharing, adaptive; /* adaptive: time goes where progress looks best, not to all alike */
    bool confirming;
    Aim aim;
    uint32_t threads, assumption_count;
    uint64_t near; /* a tree is favoured when it needs less than so many times the race so far */
    VEC(Team) teams;
    _Atomic uint64_t *nodes;           /* of all the races of this solve */
    struct Checkpointer *checkpointer; /* or NULL */
    const struct Cluster *cluster;     /* or NULL */
    const Index *hint;                 /* by variable, or NULL */
    const Literal *assumptions;        /* for searchers that give cores */
    const Cube *learnt; /* nogoods of any length from a checkpoint, for searchers that export such */
    size_t learnt_count;

    Arrays arrays;
    Lane *lanes; /* those of thread t are lanes[first_lane[t]] up to lanes[first_lane[t + 1]] */
    uint32_t *first_lane, lane_count;
    Ring *facts, *nogoods;
    const float *weights;   /* from a checkpoint, or NULL */
    uint64_t earlier_nodes; /* of the runs that it resumes */
    double start;
    _Atomic uint64_t nodes_granted, ticks;
    const Team *pacer;            /* the first that learns from the propagators, or NULL */
    _Atomic double learning_pace; /* its failures for each tick */
    atomic_uint live_teams;
    _Atomic(Team *) favourite, lister; /* lister: the only team left to list solutions */

    /* Under the referee's lock: */
    Index *best; /* when optimising */
    _Atomic uint64_t best_version;
    _Atomic Index bound; /* the best index of the objective that a solution still wanted may have */
    bool within_gap;
    Error error;

    _Atomic(Lane *) winner; /* NULL too when the race was decided elsewhere */
    atomic_bool decided;
    bool exhausted; /* decided by running out of space, not by a solution */
    Team *deciding_team;
    bool finished; /* its threads have stopped, and the two fields above may be read */
};

/* Makes the lanes and the rings. Teams then need their cubes: race_seed gives the whole space to every
 * team that has not been `resumed`. */
void race_prepare(Race *race);
void race_seed(Race *race);
/* On the leading thread. Raises any fault, and leaves the stop flag without its STOP_ANSWER bit. */
void race_run(Race *race);

/* The first call decides the race. `lane` may be NULL. */
void race_decide(Race *race, Team *team, Lane *lane, bool exhausted);
void race_fail(Race *race, const Error *error);
void race_drop_team(Race *race, Team *team);

/* A solution of the race's network, from one of its lanes or, with `lane` NULL, from elsewhere. */
void race_offer(Race *race, Job *job, Lane *lane, const Index *indices);

/* The bound as a nogood of one literal. False when nothing is proved beyond the objective's domain. */
bool race_bound(const Race *race, Literal *nogood);
/* Any nogood of one literal, from any thread once the race is prepared; only a bound on the objective counts.
 * `lane` is NULL when it comes from elsewhere. */
void race_offer_bound(Race *race, Lane *lane, Literal nogood);
/* No solution is better than this. Needs the referee's lock while the race runs. */
Value race_bound_value(const Race *race);
/* Likewise, once there is a solution: the distance from its cost to the bound, over the larger of the two. */
double race_gap(const Race *race);
/* Under the referee's lock, after a better cost or bound: ends the race if they meet or are close enough. */
void race_weigh_gap(Race *race, Lane *lane);

/* Makes the referee's best solution, found before this race began, the one to beat. */
void race_inherit_best(Race *race);

/* Builds the lane if need be and searches for about `ticks`. Returns the ticks that it took. */
uint64_t lane_run(Lane *lane, uint64_t ticks);
/* Whether lane_run would find something to do. An idle lane of a team that splits starts to ask for it. */
bool lane_has_work(Lane *lane, bool wanted);
void lane_retire(Lane *lane);

/* Its weight among the lanes of its thread, as things stand. */
double lane_claim(const Lane *lane);
/* What each thread does until the race ends. */
void schedule_thread(Race *race, uint32_t thread);
