#include "topology/places.h"

#include <errno.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

enum { WARNING_BYTES = 160 };

typedef struct {
    hwloc_bitmap_t target, before; /* target is NULL to leave the thread alone */
    int cpu;
    uint32_t node;
    char warning[WARNING_BYTES];
} Post;

typedef struct {
    const Topology *topology;
    Post *posts;
    void (*body)(void *context, const Seat *seat);
    void *context;
} Team;

/* Numbering nodes by first use keeps the numbers dense however few threads OpenMP grants. */
static uint32_t number_node(const Post *posts, const Place *places, uint32_t index) {
    uint32_t next = 0;
    for (uint32_t i = 0; i < index; i++) {
        if (places[i].node == places[index].node)
            return posts[i].node;
        next += posts[i].node == next;
    }
    return next;
}

/* Threads beyond one for each CPU may run on any of ours. */
static void plan_pinning(Arena *arena, const Topology *topology, Post *posts, uint32_t threads) {
    uint32_t pinned = threads < topology->place_count ? threads : topology->place_count;
    const Place *places = places_choose(arena, topology, pinned, sched_getcpu());
    for (uint32_t i = 0; i < threads; i++) {
        posts[i].before = bitmap_create(arena);
        posts[i].target = topology->ours;
        if (i < pinned) {
            posts[i].target = bitmap_create(arena);
            hwloc_bitmap_only(posts[i].target, places[i].cpu);
            posts[i].cpu = (int)places[i].cpu;
            posts[i].node = number_node(posts, places, i);
        }
    }
}

static bool bind_thread(hwloc_topology_t hardware, Post *post) {
    const char *cause = "the topology describes another machine";
    if (hwloc_topology_is_thissystem(hardware)) {
        if (hwloc_get_cpubind(hardware, post->before, HWLOC_CPUBIND_THREAD) == 0 &&
            hwloc_set_cpubind(hardware, post->target, HWLOC_CPUBIND_THREAD) == 0)
            return true;
        cause = strerror(errno);
    }
    if (post->cpu >= 0)
        snprintf(post->warning, WARNING_BYTES, "cannot pin a thread to CPU %d: %s", post->cpu, cause);
    return false;
}

static void take_seat(const Team *team) {
    Seat seat = {.index = (uint32_t)omp_get_thread_num(), .count = (uint32_t)omp_get_num_threads()};
    Post *post = &team->posts[seat.index];
    bool bound = post->target && bind_thread(team->topology->hardware, post);
    seat.cpu = bound ? post->cpu : -1;
    seat.node = post->node;
    for (uint32_t i = 0; i < seat.count; i++)
        seat.node_count += team->posts[i].node == seat.node_count;
    seat.warning = post->warning[0] ? post->warning : NULL;
    team->body(team->context, &seat);
    if (bound)
        hwloc_set_cpubind(team->topology->hardware, post->before, HWLOC_CPUBIND_THREAD);
}

void topology_run_team(Arena *arena, const Topology *topology, uint32_t threads, bool pin,
                       void (*body)(void *context, const Seat *seat), void *context) {
    Team team = {topology, NEW(arena, Post, threads), body, context};
    for (uint32_t i = 0; i < threads; i++)
        team.posts[i].cpu = -1;
    Arena *scratch = arena_child(arena);
    /* The runtime ends the process when it cannot create a thread. */
    uint32_t stacks = allocation_spare_stacks(scratch);
    threads = threads - 1 > stacks ? stacks + 1 : threads;
    if (pin && topology->hardware)
        plan_pinning(scratch, topology, team.posts, threads);
    else if (pin)
        snprintf(team.posts[0].warning, WARNING_BYTES, "cannot pin threads: hwloc found no topology");

    /* OMP_DYNAMIC would shrink the team by the load average of the whole node, other jobs included. */
    int dynamic = omp_get_dynamic();
    omp_set_dynamic(0);
#pragma omp parallel num_threads(threads)
    take_seat(&team);
    omp_set_dynamic(dynamic);
    arena_destroy(scratch);
}
