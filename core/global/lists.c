/* Two lists of one length: in lexicographic order, or just different. */
#include "core/global/posts.h"

static bool surely_equal(const Engine *engine, Var x, Var y) {
    return x == y ||
           (var_fixed(engine, x) && var_fixed(engine, y) && value_min(engine, x) == value_min(engine, y));
}

/* Whether the lists can be in order from position `from` on. */
static bool tail_can_hold(const Stateless *self, Engine *engine, uint32_t from) {
    uint32_t count = self->arity / 2;
    for (uint32_t i = from; i < count; i++) {
        Var x = self->scope[i], y = self->scope[count + i];
        Value least = value_min(engine, x), most = value_max(engine, y);
        engine->ticks += 3;
        if (x != y && least != most)
            return least < most;
    }
    return !((const Lex *)self->payload)->strict;
}

static bool run_lex(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Stateless *self = (Stateless *)base;
    uint32_t count = self->arity / 2;
    for (uint32_t i = 0; i < count; i++) {
        Var x = self->scope[i], y = self->scope[count + i];
        engine->ticks += 4;
        if (surely_equal(engine, x, y))
            continue;
        if (value_max(engine, x) < value_min(engine, y))
            return engine_retire(engine, base);
        Value gap = !tail_can_hold(self, engine, i + 1);
        return value_at_most(engine, x, value_max(engine, y) - gap) &&
               value_at_least(engine, y, value_min(engine, x) + gap);
    }
    return !((const Lex *)self->payload)->strict;
}

void post_lexicographic(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Propagator base = {.run = run_lex, .constraint = blame, .timing = RUN_SOON, .repeats = true};
    post_stateless(engine, constraint, base, ON_BOUNDS);
}

static bool run_differ(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Stateless *self = (Stateless *)base;
    uint32_t count = self->arity / 2, open = count;
    for (uint32_t i = 0; i < count; i++) {
        if (surely_equal(engine, self->scope[i], self->scope[count + i]))
            continue;
        if (open < count) {
            engine->ticks += 2 * (uint64_t)i;
            return true;
        }
        open = i;
    }
    if (open == count)
        return false;
    Var x = self->scope[open], y = self->scope[count + open];
    return var_fixed(engine, x) ? value_remove(engine, y, value_min(engine, x))
                                : !var_fixed(engine, y) || value_remove(engine, x, value_min(engine, y));
}

void post_lists_differ(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Propagator base = {.run = run_differ, .constraint = blame, .timing = RUN_AT_ONCE};
    post_stateless(engine, constraint, base, ON_FIXED);
}
