/* Local search on violations. It finds and improves solutions, and proves nothing. */
#pragma once

#include "search/searcher.h"

extern const Searcher local_searcher;
/* The same by the walkers of swarm/swarm.h, for small networks. */
extern const Searcher swarm_searcher;
