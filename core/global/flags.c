/* Keeps 0/1 flags in step with the values of a variable, at a cost that follows the values it loses. */
#include "core/global/posts.h"

typedef struct {
    Propagator base;
    Var var;
    uint32_t count;
    const Var *flags;
    const Index *indices;
    /* With a bitset, by word: the indices with a flag, how many come earlier, and those not yet seen to go.
     */
    Word *flagged, *present;
    uint32_t *earlier;
    Word first, end; /* with bounds only: the flags not yet seen to fall outside them */
} Channel;

static Var flag_at(const Channel *self, size_t w, uint32_t offset) {
    return self->flags[self->earlier[w] + bit_count(self->flagged[w] & low_bits(offset))];
}

static bool follow_bitset(Channel *self, Engine *engine) {
    const VarState *var = &engine->vars[self->var];
    for (uint32_t w = 0; w < var->word_count; w++) {
        Word lost = self->present[w] & ~var->bits[w];
        if (lost)
            trail_set(engine, &self->present[w], self->present[w] ^ lost);
        engine->ticks += 1 + 3 * bit_count(lost);
        for (; lost; lost &= lost - 1)
            if (!var_keep_word(engine, flag_at(self, w, lowest_bit(lost)), 1))
                return false;
    }
    uint64_t index = (uint64_t)var_low(engine, self->var);
    return !var_fixed(engine, self->var) || !bitset_has(self->flagged, index) ||
           var_keep_word(engine, flag_at(self, index / 64, index % 64), 2);
}

static bool follow_bounds(Channel *self, Engine *engine) {
    Index low = var_low(engine, self->var), high = var_high(engine, self->var);
    Word first = self->first, end = self->end;
    for (; first < end && self->indices[first] <= low; first++) {
        if (self->indices[first] == low && engine->words[self->flags[first]] != 1)
            break;
        low += self->indices[first] == low;
        if (!var_keep_word(engine, self->flags[first], 1))
            return false;
    }
    for (; first < end && self->indices[end - 1] >= high; end--) {
        if (self->indices[end - 1] == high && engine->words[self->flags[end - 1]] != 1)
            break;
        high -= self->indices[end - 1] == high;
        if (!var_keep_word(engine, self->flags[end - 1], 1))
            return false;
    }
    engine->ticks += 4 * (1 + first - self->first + self->end - end);
    if (first != self->first)
        trail_set(engine, &self->first, first);
    if (end != self->end)
        trail_set(engine, &self->end, end);
    return var_keep_range(engine, self->var, low, high) &&
           (low < high || first == end || var_keep_word(engine, self->flags[first], 2));
}

static bool follow_flag(const Channel *self, Engine *engine, uint32_t i) {
    Word flag = engine->words[self->flags[i]];
    return flag == 3 || (flag == 2 ? var_assign : var_remove)(engine, self->var, self->indices[i]);
}

static bool run(Propagator *base, Engine *engine, uint32_t position) {
    Channel *self = (Channel *)base;
    if (position != WHOLE_SCOPE && position)
        return follow_flag(self, engine, position - 1);
    for (uint32_t i = 0; position && i < self->count; i++)
        if (!follow_flag(self, engine, i))
            return false;
    return self->flagged ? follow_bitset(self, engine) : follow_bounds(self, engine);
}

void post_flag_channel(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Channel *self = NEW(engine->arena, Channel, 1);
    *self = (Channel){.base = {.run = run, .constraint = blame, .timing = RUN_PER_WATCH},
                      .var = constraint->scope[0],
                      .count = constraint->arity - 1,
                      .flags = constraint->scope + 1,
                      .indices = ((const Flags *)constraint->payload)->indices,
                      .end = constraint->arity - 1};
    uint32_t words = engine->vars[self->var].word_count;
    if (words) {
        self->flagged = NEW(engine->arena, Word, words);
        self->earlier = NEW(engine->arena, uint32_t, words);
        for (uint32_t i = 0; i < self->count; i++)
            bitset_add(self->flagged, (uint64_t)self->indices[i]);
        for (uint32_t w = 1; w < words; w++)
            self->earlier[w] = self->earlier[w - 1] + bit_count(self->flagged[w - 1]);
        self->present = COPY(engine->arena, Word, self->flagged, words);
    }
    engine_add(engine, &self->base);
    for (uint32_t i = 0; i < constraint->arity; i++)
        engine_watch(engine, &self->base, constraint->scope[i], i ? ON_FIXED : ON_CHANGE, i);
}
