/* The pinned threads of one solve. The first leads: it prepares networks and races, while the others
 * help with its loops until it calls on them. */
#pragma once

#include "core/base/cache.h"
#include "topology/topology.h"

typedef struct Fleet Fleet;

/* Runs lead(context, fleet) on the first thread, within the arena's job, and raises its failure. */
void fleet_launch(Arena *arena, const Topology *topology, uint32_t threads, bool pin,
                  void (*lead)(void *context, Fleet *fleet), void *context);

/* For the leader: runs work(context, thread) on the first `threads` threads, itself included, and waits
 * for all. Work must not unwind. */
void fleet_run(Fleet *fleet, uint32_t threads, void (*work)(void *context, uint32_t thread), void *context);

uint32_t fleet_size(const Fleet *fleet);
const Seat *fleet_seat(const Fleet *fleet, uint32_t thread);
/* That of the thread's NUMA node. */
Cache *fleet_cache(const Fleet *fleet, uint32_t thread);
/* Wakes threads that wait for work. */
void fleet_wake(const Fleet *fleet);
