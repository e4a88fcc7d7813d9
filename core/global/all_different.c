/* The cheap stages of allDifferent: a fixed variable's value leaves the others, and, for variables that
 * have only bounds, Hall intervals. */
#include "core/global/posts.h"

enum { HALL_INTERVAL_LIMIT = 256 }; /* variables: the search for intervals is quadratic */

static bool eliminate_value(const Stateless *self, Engine *engine, uint32_t position) {
    Value value = value_min(engine, self->scope[position]);
    engine->ticks += 3 * (uint64_t)self->arity;
    for (uint32_t i = 0; i < self->arity; i++)
        if (i != position && value_possible(engine, self->scope[i], value) &&
            !value_remove(engine, self->scope[i], value))
            return false;
    return true;
}

static bool run_values(Propagator *base, Engine *engine, uint32_t position) {
    const Stateless *self = (Stateless *)base;
    if (position != WHOLE_SCOPE)
        return eliminate_value(self, engine, position);
    for (uint32_t i = 0; i < self->arity; i++) {
        job_poll(engine->arena->job);
        if (var_fixed(engine, self->scope[i]) && !eliminate_value(self, engine, i))
            return false;
    }
    return true;
}

/* When all have one and the same domain of one word. */
static bool run_words(Propagator *base, Engine *engine, uint32_t position) {
    const Stateless *self = (Stateless *)base;
    if (position == WHOLE_SCOPE)
        return run_values(base, engine, position);
    const Word *words = engine->words;
    Word taken = words[self->scope[position]];
    engine->ticks += self->arity;
    for (uint32_t i = 0; i < self->arity; i++)
        if ((words[self->scope[i]] & taken) && i != position &&
            !var_keep_word(engine, self->scope[i], ~taken))
            return false;
    return true;
}

void post_all_different_values(Engine *engine, const Constraint *constraint, uint32_t blame) {
    bool alike = true;
    for (uint32_t i = 0; i < constraint->arity; i++)
        alike &= var_is_narrow(engine, constraint->scope[i]) &&
                 engine->vars[constraint->scope[i]].domain == engine->vars[constraint->scope[0]].domain;
    Propagator base = {.run = alike ? run_words : run_values, .constraint = blame, .timing = RUN_PER_WATCH};
    post_stateless(engine, constraint, base, ON_FIXED);
}

typedef struct {
    Propagator base;
    const Var *scope;
    uint32_t arity;
    Keyed *by_max;
    Value *least;
} Hall;

static bool push_out(const Hall *self, Engine *engine, Interval full) {
    engine->ticks += 3 * (uint64_t)self->arity;
    for (uint32_t i = 0; i < self->arity; i++) {
        Interval own = value_bounds(engine, self->scope[i]);
        bool starts_inside = own.low >= full.low && own.low <= full.high;
        bool ends_inside = own.high >= full.low && own.high <= full.high;
        if (starts_inside != ends_inside &&
            !(starts_inside ? value_at_least(engine, self->scope[i], full.high + 1)
                            : value_at_most(engine, self->scope[i], full.low - 1)))
            return false;
    }
    return true;
}

static bool run_hall(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    Hall *self = (Hall *)base;
    uint32_t arity = self->arity;
    for (uint32_t i = 0; i < arity; i++) {
        self->least[i] = value_min(engine, self->scope[i]);
        self->by_max[i].key = value_max(engine, self->scope[self->by_max[i].item]);
    }
    keyed_sort(engine, self->by_max, arity);
    engine->ticks += (uint64_t)arity * arity;
    for (uint32_t i = 0; i < arity; i++) {
        Value low = self->least[i], inside = 0;
        for (uint32_t k = 0; k < arity && self->by_max[k].key - low < arity; k++) {
            if (self->least[self->by_max[k].item] < low)
                continue;
            Value room = self->by_max[k].key - low + 1;
            if (++inside > room ||
                (inside == room && !push_out(self, engine, (Interval){low, low + room - 1})))
                return false;
        }
    }
    return true;
}

void post_all_different_bounds(Engine *engine, const Constraint *constraint, uint32_t blame) {
    uint32_t arity = constraint->arity;
    if (arity > HALL_INTERVAL_LIMIT)
        return;
    Hall *self = NEW(engine->arena, Hall, 1);
    *self = (Hall){{.run = run_hall, .constraint = blame, .timing = RUN_LAST, .repeats = true},
                   constraint->scope,
                   arity,
                   keyed_create(engine, arity),
                   NEW(engine->arena, Value, arity)};
    engine_add_watching(engine, &self->base, constraint->scope, arity, ON_BOUNDS);
}
