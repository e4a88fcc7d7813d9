/* One cycle through the nodes that do not loop on themselves. No path of fixed arcs may close while it
 * misses a node that must be visited, and every visited node must be reachable. */
#include <string.h>

#include "core/global/posts.h"

#define NO_NODE UINT32_MAX

typedef struct {
    Propagator base;
    const Var *successors;
    uint32_t count;
    Value start;
    uint32_t *next; /* scratch */
    bool *marked;   /* scratch */
} Tour;

static bool must_visit(const Tour *self, const Engine *engine, uint32_t node) {
    return !value_possible(engine, self->successors[node], self->start + node);
}

static bool skip_unmarked(const Tour *self, Engine *engine) {
    for (uint32_t node = 0; node < self->count; node++)
        if (!self->marked[node] && !value_assign(engine, self->successors[node], self->start + node))
            return false;
    return true;
}

static bool close_cycle(const Tour *self, Engine *engine, uint32_t first) {
    memset(self->marked, false, self->count);
    for (uint32_t node = first; !self->marked[node]; node = self->next[node])
        self->marked[node] = true;
    return skip_unmarked(self, engine);
}

static bool run_paths(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Tour *self = (Tour *)base;
    uint32_t *next = self->next, required = 0, skipped = 0;
    bool *entered = memset(self->marked, false, self->count);
    engine->ticks += 8 * (uint64_t)self->count;
    for (uint32_t node = 0; node < self->count; node++) {
        Var x = self->successors[node];
        next[node] = var_fixed(engine, x) ? (uint32_t)(value_min(engine, x) - self->start) : NO_NODE;
        required += must_visit(self, engine, node);
        skipped += next[node] == node;
        if (next[node] != NO_NODE && entered[next[node]])
            return false;
        if (next[node] != NO_NODE)
            entered[next[node]] = true;
    }
    for (uint32_t first = 0; first < self->count; first++) {
        if (entered[first] || next[first] == NO_NODE)
            continue;
        uint32_t last = first, arcs = 0;
        for (uint32_t after; (after = next[last]) != NO_NODE; last = after, arcs++)
            next[last] = NO_NODE;
        if (arcs + must_visit(self, engine, last) < required &&
            !value_remove(engine, self->successors[last], self->start + first))
            return false;
    }
    /* The paths are erased, so any arc left is on a cycle. */
    for (uint32_t node = 0; node < self->count; node++)
        if (next[node] != NO_NODE && next[node] != node)
            return close_cycle(self, engine, node);
    return skipped + 2 <= self->count;
}

static bool run_reach(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Tour *self = (Tour *)base;
    uint32_t root = 0, *queue = self->next, reached = 1;
    while (root < self->count && !must_visit(self, engine, root))
        root++;
    if (root == self->count)
        return true;
    memset(self->marked, false, self->count);
    self->marked[queue[0] = root] = true;
    for (uint32_t done = 0; done < reached && reached < self->count; done++) {
        Var x = self->successors[queue[done]];
        job_poll(engine->arena->job);
        engine->ticks += 4 * (uint64_t)var_size(engine, x);
        for (Index i = var_low(engine, x); i != NO_INDEX; i = var_next(engine, x, i)) {
            uint32_t node = (uint32_t)(value_at(engine, x, i) - self->start);
            if (!self->marked[node])
                self->marked[queue[reached++] = node] = true;
        }
    }
    return reached == self->count || skip_unmarked(self, engine);
}

void post_circuit(Engine *engine, const Constraint *constraint, uint32_t blame) {
    uint32_t count = constraint->arity, *next = engine_scratch(engine, count * (sizeof *next + sizeof(bool)));
    Tour *tours = NEW(engine->arena, Tour, 2);
    tours[0] = tours[1] = (Tour){{.run = run_paths, .constraint = blame, .timing = RUN_SOON, .repeats = true},
                                 constraint->scope,
                                 count,
                                 ((const Circuit *)constraint->payload)->start,
                                 next,
                                 (bool *)(next + count)};
    tours[1].base = (Propagator){.run = run_reach, .constraint = blame, .timing = RUN_LAST};
    engine_add_watching(engine, &tours[0].base, constraint->scope, count, ON_FIXED);
    engine_add_watching(engine, &tours[1].base, constraint->scope, count, ON_CHANGE);
}
