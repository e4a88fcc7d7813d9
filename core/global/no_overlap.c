/* noOverlap: boxes are kept apart two at a time, and tasks on one axis also get edge finding. */
#include "core/global/posts.h"

enum { EDGE_FINDING_LIMIT = 256 }; /* tasks: it is quadratic */

/* If only one way to separate two boxes is left, takes it. */
static bool separate(const Stateless *self, Engine *engine, uint32_t axes, uint32_t a, uint32_t b) {
    const Var *origins = self->scope, *lengths = origins + self->arity / 2;
    uint32_t ways = 0, before = 0, after = 0;
    for (uint32_t way = 0; way < 2 * axes && ways < 2; way++) {
        uint32_t first = (way % 2 ? a : b) * axes + way / 2, second = (way % 2 ? b : a) * axes + way / 2;
        if (value_min(engine, origins[first]) + value_min(engine, lengths[first]) >
            value_max(engine, origins[second]))
            continue;
        ways++;
        before = first;
        after = second;
    }
    if (ways != 1)
        return ways;
    Value start = value_min(engine, origins[before]), length = value_min(engine, lengths[before]);
    Value end = value_max(engine, origins[after]);
    return value_at_least(engine, origins[after], start + length) &&
           value_at_most(engine, origins[before], end - length) &&
           value_at_most(engine, lengths[before], end - start);
}

static bool run_separation(Propagator *base, Engine *engine, uint32_t position) {
    const Stateless *self = (Stateless *)base;
    uint32_t axes = ((const NoOverlap *)self->payload)->dimensions, boxes = self->arity / 2 / axes;
    bool all = position == WHOLE_SCOPE;
    uint32_t changed = position / axes % boxes;
    for (uint32_t a = all ? 0 : changed; a < (all ? boxes : changed + 1); a++) {
        job_poll(engine->arena->job);
        engine->ticks += 10 * (uint64_t)boxes * axes;
        for (uint32_t b = all ? a : 0; b < boxes; b++)
            if (a != b && !separate(self, engine, axes, a, b))
                return false;
    }
    return true;
}

void post_separation(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Propagator base = {.run = run_separation, .constraint = blame, .timing = RUN_PER_WATCH};
    post_stateless(engine, constraint, base, ON_BOUNDS);
}

typedef struct {
    Value release, deadline, length;
    Value finish; /* the earliest that the chosen tasks released from here on can all be done */
    Value start;  /* the earliest start deduced */
} Task;

typedef struct {
    Propagator base;
    const Var *origins, *lengths;
    uint32_t count;
    Keyed *by_release[2]; /* with time running forwards, and backwards */
    Task *tasks;          /* scratch */
} Edges;

/* Considers the tasks due by `deadline`. Another that cannot fit among them must follow them. */
static bool find_edges(Task *tasks, uint32_t count, Value deadline) {
    Value work = 0, finish = -2 * VALUE_LIMIT, earlier = finish;
    for (Task *task = tasks + count; task-- > tasks;) {
        if (task->deadline <= deadline) {
            work += task->length;
            finish = MAX(finish, task->release + work);
        }
        task->finish = finish;
    }
    if (finish > deadline)
        return false;
    for (Task *task = tasks; task < tasks + count && task->release < deadline; task++) {
        if (task->deadline <= deadline) {
            earlier = MAX(earlier, task->release + work);
            work -= task->length;
        } else if (earlier + task->length > deadline) {
            task->start = MAX(task->start, finish);
        } else if (task->release + work + task->length > deadline) {
            task->start = MAX(task->start, task->finish);
        }
    }
    return true;
}

static Task task_at(const Edges *self, const Engine *engine, uint32_t i, bool backwards) {
    Interval origin = value_bounds(engine, self->origins[i]);
    Value length = value_min(engine, self->lengths[i]), end = origin.high + length;
    return backwards ? (Task){-end, -origin.low, length, 0, -end}
                     : (Task){origin.low, end, length, 0, origin.low};
}

static bool sweep(const Edges *self, Engine *engine, bool backwards) {
    Keyed *order = self->by_release[backwards];
    for (uint32_t k = 0; k < self->count; k++)
        order[k].key = task_at(self, engine, order[k].item, backwards).release;
    keyed_sort(engine, order, self->count);
    for (uint32_t k = 0; k < self->count; k++)
        self->tasks[k] = task_at(self, engine, order[k].item, backwards);
    engine->ticks += (uint64_t)self->count * (10 + 3 * self->count);
    for (uint32_t k = 0; k < self->count; k++)
        if (!find_edges(self->tasks, self->count, self->tasks[k].deadline))
            return false;
    for (uint32_t k = 0; k < self->count; k++) {
        const Task *task = &self->tasks[k];
        Var origin = self->origins[order[k].item];
        if (!(backwards ? value_at_most(engine, origin, -task->start - task->length)
                        : value_at_least(engine, origin, task->start)))
            return false;
    }
    return true;
}

static bool run_edges(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    return sweep((Edges *)base, engine, false) && sweep((Edges *)base, engine, true);
}

void post_edge_finding(Engine *engine, const Constraint *constraint, uint32_t blame) {
    uint32_t count = constraint->arity / 2;
    if (count > EDGE_FINDING_LIMIT)
        return;
    Edges *self = NEW(engine->arena, Edges, 1);
    *self = (Edges){{.run = run_edges, .constraint = blame, .timing = RUN_LAST, .repeats = true},
                    constraint->scope,
                    constraint->scope + count,
                    count,
                    {keyed_create(engine, count), keyed_create(engine, count)},
                    engine_scratch(engine, count * sizeof(Task))};
    engine_add_watching(engine, &self->base, constraint->scope, constraint->arity, ON_BOUNDS);
}
