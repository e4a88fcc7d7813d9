/* The minimum or maximum of a list, on bounds. A minimum is the maximum of the negated values. */
#include "core/global/posts.h"

ALWAYS_INLINE Interval signed_bounds(const Engine *engine, Var x, bool negated) {
    Interval bounds = value_bounds(engine, x);
    return negated ? (Interval){-bounds.high, -bounds.low} : bounds;
}

ALWAYS_INLINE bool keep_signed(Engine *engine, Var x, Interval bounds, bool negated) {
    return negated ? value_within(engine, x, -bounds.high, -bounds.low)
                   : value_within(engine, x, bounds.low, bounds.high);
}

ALWAYS_INLINE bool propagate(const Stateless *self, Engine *engine, bool negated) {
    uint32_t count = self->arity - 1, reaching = 0;
    Var result = self->scope[count], last = result;
    Interval wanted = signed_bounds(engine, result, negated), greatest = {-VALUE_LIMIT, -VALUE_LIMIT};
    engine->ticks += 4 * (uint64_t)self->arity;
    for (uint32_t i = 0; i < count; i++) {
        Var x = self->scope[i];
        Interval own = signed_bounds(engine, x, negated);
        if (own.high > wanted.high && !keep_signed(engine, x, (Interval){own.low, wanted.high}, negated))
            return false;
        greatest = (Interval){MAX(greatest.low, own.low), MAX(greatest.high, own.high)};
        reaching += own.high >= wanted.low;
        last = own.high >= wanted.low ? x : last;
    }
    return keep_signed(engine, result, greatest, negated) &&
           (reaching != 1 || keep_signed(engine, last, wanted, negated));
}

static bool run_minimum(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    return propagate((Stateless *)base, engine, true);
}

static bool run_maximum(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    return propagate((Stateless *)base, engine, false);
}

void post_extremum(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Propagator base = {.run = constraint->kind == CONSTRAINT_MINIMUM ? run_minimum : run_maximum,
                       .constraint = blame,
                       .timing = constraint->arity <= 3 ? RUN_AT_ONCE : RUN_SOON,
                       .repeats = true};
    post_stateless(engine, constraint, base, ON_BOUNDS);
}
