/* x = y + c on two bitsets, possibly under a switch: domain consistent, where a sum would see only bounds. */
#include "core/global/posts.h"
#include "core/global/shifted.h"

typedef struct {
    Propagator base;
    Var vars[2], switch_var;
    Index shift; /* the second's index minus the first's, when they are equal */
    Side side[2];
    Word *mask; /* scratch */
} Offset;

static Index shift_from(const Offset *self, int own) {
    return own ? -self->shift : self->shift;
}

/* Fills the mask with the indices of one variable that have a partner. False if there are none. */
static bool find_partners(const Offset *self, Engine *engine, int own, bool first_only) {
    Var x = self->vars[own];
    const VarState *other = &engine->vars[self->vars[!own]];
    Word any = 0;
    for (Index w = var_low(engine, x) / 64; w <= var_high(engine, x) / 64 && !(any && first_only); w++) {
        any |= self->mask[w] = engine->vars[x].bits[w] &
                               bits_from(other->bits, other->word_count, 64 * w + shift_from(self, own));
        engine->ticks += 4;
    }
    return any != 0;
}

static bool enforce(const Offset *self, Engine *engine, Side side) {
    for (int own = 0; own < 2; own++) {
        Var x = self->vars[own];
        if (side == SIDE_INSIDE &&
            (!find_partners(self, engine, own, false) || !var_keep(engine, x, self->mask)))
            return false;
        if (side == SIDE_OUTSIDE && var_fixed(engine, x))
            return var_remove(engine, self->vars[!own], var_low(engine, x) + shift_from(self, own));
    }
    return true;
}

static bool run(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Offset *self = (Offset *)base;
    Word open = self->switch_var == NO_VAR ? 2 : engine->words[self->switch_var];
    if (open != 3)
        return enforce(self, engine, self->side[open / 2]);
    bool may_equal = find_partners(self, engine, 0, true);
    if (may_equal && !(var_fixed(engine, self->vars[0]) && var_fixed(engine, self->vars[1])))
        return true;
    engine_retire(engine, base);
    Side impossible = may_equal ? SIDE_OUTSIDE : SIDE_INSIDE;
    return var_keep_word(engine, self->switch_var,
                         (Word)(self->side[0] != impossible) | (Word)(self->side[1] != impossible) << 1);
}

static void post_offset(Engine *engine, const Constraint *constraint, uint32_t blame) {
    const Linear *linear = constraint->payload;
    const Var *scope = constraint->scope;
    const VarState *x = &engine->vars[scope[0]], *y = &engine->vars[scope[1]];
    Offset *self = NEW(engine->arena, Offset, 1);
    *self = (Offset){{.run = run, .constraint = blame, .timing = RUN_AT_ONCE},
                     {scope[0], scope[1]},
                     linear->switched ? scope[2] : NO_VAR,
                     x->base - y->base - linear->weights[0] * linear->low,
                     {linear->side[0], linear->side[1]},
                     engine_scratch(engine, MAX(x->word_count, y->word_count) * sizeof(Word))};
    bool only_differs =
        linear->side[1] != SIDE_INSIDE && (!linear->switched || linear->side[0] != SIDE_INSIDE);
    engine_add_watching(engine, &self->base, scope, constraint->arity, only_differs ? ON_FIXED : ON_CHANGE);
}

void post_linear_or_offset(Engine *engine, const Constraint *constraint, uint32_t blame) {
    bool offset = linear_is_offset(constraint);
    for (uint32_t i = 0; offset && i < 2; i++)
        offset = engine->vars[constraint->scope[i]].bits && engine->vars[constraint->scope[i]].contiguous;
    (offset ? post_offset : post_linear)(engine, constraint, blame);
}
