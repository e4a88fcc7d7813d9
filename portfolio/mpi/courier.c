/* The ranks sum a few counters, over and over, in a reduction that blocks nobody. Every rank sees the same
 * sums, and so all start, stop and leave on the same wave, with no rank in charge. */
#include "portfolio/mpi/courier.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "portfolio/checkpoint/snapshot.h"
#include "portfolio/mpi/gossip.h"
#include "portfolio/mpi/pace.h"
#include "portfolio/mpi/stealing.h"

enum { MESSAGES_PER_ROUND = 64, SPEC_BYTES = 256, SHARE_BITS = 60 };

typedef struct {
    uint64_t ready, stopping, unfinished; /* ranks */
    uint64_t fingerprint;
    uint64_t working, lost, cubes_given, cubes_taken;
    uint64_t sent, received;
    uint64_t solutions, closed, nodes;
} Wave;

/* How a lane of another rank decided the race. */
typedef struct {
    uint64_t solutions;
    bool exhausted;
    char winner[SPEC_BYTES];
} Ruling;

struct Courier {
    Link link;
    StopFlag *stop;
    Job job;
    Arena *arena;
    pthread_t thread;
    Post post;
    Stealing stealing;
    Gossip gossip;

    /* Set by the leading thread: */
    _Atomic(Race *) race;
    atomic_bool finished, absent; /* its lanes have stopped; it will never race */
    uint64_t fingerprint;
    bool joined;

    atomic_bool released; /* the leading thread may go on from link_start */
    bool all_ready, stopping, tree_exhausted, ruling_sent;
    Wave own, total, previous;
    double closed_elsewhere;
    Ruling ruling;
};

static void send_ruling(Courier *courier, const Race *race) {
    courier->ruling_sent = true;
    const Team *team = race->deciding_team;
    if (!courier->link.rank || !team || race->error.status != STATUS_OK)
        return;
    Ruling ruling = {atomic_load(&team->solutions), race->exhausted, ""};
    snprintf(ruling.winner, sizeof ruling.winner, "%s", team->name);
    post_send(&courier->post, 0, TAG_VERDICT, &ruling, sizeof ruling, NULL, 0);
}

static void deliver(Courier *courier, const Message *message) {
    if (message->tag == TAG_NOGOODS || message->tag == TAG_SOLUTIONS)
        gossip_receive(&courier->gossip, message, !courier->stopping);
    else if (message->tag != TAG_VERDICT)
        stealing_receive(&courier->stealing, message);
    else if (!courier->ruling.exhausted)
        memcpy(&courier->ruling, message->bytes, sizeof courier->ruling);
}

/* Returns whether anything moved or waits. `*finished` becomes false if there is more to send. */
static bool exchange(Courier *courier, bool *finished) {
    int count = 0;
    for (Message message; count < MESSAGES_PER_ROUND && post_receive(&courier->post, &message); count++)
        deliver(courier, &message);
    bool waiting = !courier->stopping && stealing_trade(&courier->stealing);
    if (*finished && !courier->ruling_sent)
        send_ruling(courier, atomic_load(&courier->race));
    if (gossip_send(&courier->gossip, !courier->stopping))
        *finished = false;
    return count || waiting;
}

static Wave own_counters(Courier *courier, bool finished) {
    Race *race = atomic_load(&courier->race);
    bool absent = atomic_load(&courier->absent);
    Wave own = {.stopping = absent || (atomic_load(courier->stop) & ~(unsigned)STOP_ANSWER),
                .unfinished = !finished && !absent,
                .working = 1,
                .sent = courier->post.sent,
                .received = courier->post.received};
    if (!race)
        return own;
    const Team *team = &race->teams.items[0];
    own.ready = 1;
    own.stopping |= atomic_load(&race->decided);
    own.fingerprint = courier->fingerprint;
    own.working = stealing_holds_work(&courier->stealing);
    own.lost = team->remote && own.working && atomic_load(&team->dropped);
    own.cubes_given = courier->stealing.given;
    own.cubes_taken = courier->stealing.taken;
    own.solutions = atomic_load(&team->solutions);
    own.nodes = atomic_load(race->nodes);
    double closed = atomic_load(&team->closed) - courier->closed_elsewhere;
    own.closed = team->remote ? (uint64_t)ldexp(fmax(0, fmin(closed, 1)), SHARE_BITS) : 0;
    return own;
}

/* The scheduler judges the shared tree by what all ranks have closed of it. */
static void import_progress(Courier *courier, Team *team) {
    double elsewhere = ldexp((double)(courier->total.closed - courier->own.closed), -SHARE_BITS);
    double old = atomic_load(&team->closed);
    while (!atomic_compare_exchange_weak(&team->closed, &old, old + (elsewhere - courier->closed_elsewhere)))
        continue;
    courier->closed_elsewhere = elsewhere;
}

/* Two waves that agree show a moment between them at which nothing was on its way (Mattern's four counters).
 */
static bool tree_is_exhausted(const Wave *now, const Wave *before) {
    return !now->working && !before->working && now->cubes_given == before->cubes_taken;
}

static bool is_silent(const Wave *now, const Wave *before) {
    return !now->unfinished && !before->unfinished && now->sent == before->received;
}

/* Acts on a wave that has come back. Returns whether another is needed. */
static bool read_wave(Courier *courier) {
    const Wave *total = &courier->total;
    Race *race = atomic_load(&courier->race);
    bool ready = total->ready == courier->link.ranks;
    courier->all_ready = ready && total->fingerprint == courier->fingerprint * courier->link.ranks;
    if (ready && !courier->all_ready)
        race_fail(race,
                  &(Error){STATUS_BAD_INPUT, 0, "the ranks differ in their instance, options or version"});
    if (courier->all_ready) {
        import_progress(courier, &race->teams.items[0]);
        if (total->lost)
            race_drop_team(race, &race->teams.items[0]);
        courier->tree_exhausted |= tree_is_exhausted(total, &courier->previous);
    }
    if (!courier->stopping && (total->stopping || courier->tree_exhausted)) {
        courier->stopping = true;
        atomic_fetch_or(courier->stop, courier->all_ready ? STOP_ANSWER : STOP_REQUEST);
    }
    if (ready || courier->stopping)
        atomic_store(&courier->released, true);
    bool silent = is_silent(total, &courier->previous);
    courier->previous = *total;
    return !silent;
}

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test ends a request */
static void make_rounds(void *context) {
    Courier *courier = context;
    MPI_Request wave = MPI_REQUEST_NULL;
    for (bool more = true; more;) {
        bool finished = atomic_load(&courier->finished);
        bool eager = courier->all_ready && exchange(courier, &finished);
        if (wave == MPI_REQUEST_NULL) {
            courier->own = own_counters(courier, finished);
            MPI_Iallreduce(&courier->own, &courier->total, sizeof(Wave) / sizeof(uint64_t), MPI_UINT64_T,
                           MPI_SUM, MPI_COMM_WORLD, &wave);
        }
        int back;
        MPI_Test(&wave, &back, MPI_STATUS_IGNORE);
        more = !back || read_wave(courier);
        usleep(eager || finished || courier->stopping ? EAGER_PAUSE : BUSY_PAUSE);
    }
    while (post_in_flight(&courier->post))
        usleep(EAGER_PAUSE);
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

static _Noreturn void abort_all(const char *cause) {
    fprintf(stderr, "regatta: the ranks cannot talk: %s\n", cause);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    _exit(EXIT_FAILURE);
}

static void *run_courier(void *context) {
    Courier *courier = context;
    if (job_run(&courier->job, make_rounds, courier) != STATUS_OK)
        abort_all(courier->job.error.message);
    return NULL;
}

static void join(Courier *courier) {
    if (!courier->joined)
        pthread_join(courier->thread, NULL);
    courier->joined = true;
}

static void link_start(void *context, Race *race) {
    Courier *courier = context;
    Team *team = &race->teams.items[0];
    /* A team that cannot split races the other ranks', unless solutions must be listed once. */
    team->remote = team->resumed = team->config.split || race->aim == AIM_ALL;
    if (team->remote && !courier->link.rank)
        team_give(team, parcel_create(race->arena->job, (Cube){NULL, 0, 1}));
    gossip_init(&courier->gossip, &courier->post, race);
    courier->stealing = (Stealing){&courier->post, race, .random = {courier->link.rank}};
    courier->fingerprint = mix64(race->request->model->hash ^ snapshot_helper_hash(race)) +
                           2 * (uint64_t)race->aim + team->remote;
    atomic_store(&courier->race, race);
    while (!atomic_load(&courier->released))
        usleep(EAGER_PAUSE);
}

static void link_found(void *context, const Index *indices) {
    gossip_found(&((Courier *)context)->gossip, indices);
}

static Team *ruling_team(Race *race, const Ruling *ruling) {
    Team *team = NEW_ALIGNED(race->arena, Team, 1);
    team->config = config_parse(race->arena->job, ruling->winner);
    team->name = arena_format(race->arena, "%s", ruling->winner);
    atomic_store(&team->solutions, ruling->solutions);
    return team;
}

/* Only now, when every solution has arrived. */
static void decide_for_all(Courier *courier, Race *race) {
    Team *shared = &race->teams.items[0];
    const Ruling *ruling = &courier->ruling;
    if (shared->remote)
        atomic_store(&shared->solutions, courier->total.solutions);
    if (courier->tree_exhausted)
        race_decide(race, shared, NULL, true);
    else if (ruling->exhausted)
        race_decide(race, ruling_team(race, ruling), NULL, true);
    if (atomic_load(&race->decided) && !race->deciding_team && *ruling->winner)
        race->deciding_team = ruling_team(race, ruling);
    referee_note(race->referee, NOTE_COMMENT,
                 "%u %s made %" PRIu64 " nodes and passed on %" PRIu64
                 " subproblems; the lanes listed are rank 0's",
                 courier->link.ranks, courier->link.ranks == 1 ? "rank" : "ranks", courier->total.nodes,
                 courier->total.cubes_taken);
}

static void link_finish(void *context, Race *race) {
    Courier *courier = context;
    atomic_store(&courier->finished, true);
    join(courier);
    if (race->error.status != STATUS_OK)
        job_raise(race->arena->job, &race->error);
    if (!courier->link.rank && courier->all_ready)
        decide_for_all(courier, race);
    atomic_fetch_and(courier->stop, ~(unsigned)STOP_ANSWER);
    if (courier->stopping && !atomic_load(&race->decided))
        atomic_fetch_or(courier->stop, STOP_LIMIT);
}

Courier *courier_start(uint32_t rank, uint32_t ranks, StopFlag *stop) {
    Courier *courier = calloc(1, sizeof *courier);
    if (!courier)
        abort_all("out of memory");
    courier->link = (Link){rank, ranks, link_start, link_found, link_finish, courier};
    courier->stop = stop;
    courier->previous = (Wave){.unfinished = 1, .working = 1};
    courier->post.arena = courier->arena = arena_create(&courier->job);
    if (!courier->arena || pthread_create(&courier->thread, NULL, run_courier, courier) != 0)
        abort_all("cannot start a thread");
    return courier;
}

const Link *courier_link(const Courier *courier) {
    return &courier->link;
}

void courier_finish(Courier *courier) {
    atomic_store(&courier->absent, true);
    join(courier);
    arena_destroy(courier->arena);
    free(courier);
}
