/* Which cores and memory are ours, and threads pinned to them. */
#pragma once

#include "core/base/arena.h"

typedef struct Topology Topology;

Topology *topology_load(Arena *arena);

/* The defaults: the least that the affinity mask, the cgroup and the batch system allow. */
uint32_t topology_threads(const Topology *topology);
size_t topology_memory(const Topology *topology);

typedef struct {
    uint32_t index, count;     /* count may be below what was asked: OpenMP decides */
    uint32_t node, node_count; /* the NUMA nodes that the team uses, numbered from 0 */
    int cpu;                   /* -1 when not pinned */
    const char *warning;       /* such as why pinning failed, or NULL */
} Seat;

/* Runs body on an OpenMP team, each thread pinned first if `pin`, and restores every binding after.
 * Seat 0 is the calling thread. Body must not unwind: it calls job_run itself. */
void topology_run_team(Arena *arena, const Topology *topology, uint32_t threads, bool pin,
                       void (*body)(void *context, const Seat *seat), void *context);
