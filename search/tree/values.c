/* Which branch of a variable to try first. */
#include "core/engine/var.h"
#include "search/tree/tree_state.h"

static Index random_index(Tree *tree, Var x) {
    const Engine *engine = tree->engine;
    uint64_t skipped = random_below(&tree->random, (uint64_t)var_size(engine, x));
    const Word *bits = engine->vars[x].bits;
    if (!bits)
        return var_low(engine, x) + (Index)skipped;
    size_t w = (size_t)var_low(engine, x) / 64;
    for (; skipped >= bit_count(bits[w]); w++)
        skipped -= bit_count(bits[w]);
    Word rest = bits[w];
    while (skipped--)
        rest &= rest - 1;
    return (Index)(64 * w + lowest_bit(rest));
}

static Index most_promising(const float *promise, Word present) {
    uint32_t best = lowest_bit(present);
    for (Word rest = present & (present - 1); rest; rest &= rest - 1)
        best = promise[lowest_bit(rest)] > promise[best] ? lowest_bit(rest) : best;
    return best;
}

static Index preferred_index(Tree *tree, Var x) {
    const Engine *engine = tree->engine;
    ValRule rule = tree->options.settings.val;
    if (x == tree->network->objective)
        return tree->network->maximize ? var_high(engine, x) : var_low(engine, x);
    if (tree->guide && (rule == VAL_BEST || (tree->bound.var == NO_VAR && !tree->run)) &&
        var_has(engine, x, tree->guide[x]))
        return tree->guide[x];
    if (rule == VAL_RANDOM)
        return random_index(tree, x);
    if (rule == VAL_PROMISE && tree->promises[x])
        return most_promising(tree->promises[x], engine->words[x]);
    if (rule == VAL_MAX)
        return var_high(engine, x);
    if (rule == VAL_SAVED && var_has(engine, x, order_last_index(tree->order, x)))
        return order_last_index(tree->order, x);
    const Variable *variable = &tree->network->variables[x];
    bool high = variable->high_first && (rule != VAL_MIN || variable->role == ROLE_HELPER);
    return high ? var_high(engine, x) : var_low(engine, x);
}

Literal tree_choose_literal(Tree *tree, Var x) {
    const Engine *engine = tree->engine;
    Index index = preferred_index(tree, x);
    if (engine->vars[x].bits)
        return (Literal){x, LITERAL_EQ, index};
    /* A pair of bounds cannot lose an inner value, and may span too many to try in turn. */
    Index middle = var_low(engine, x) + (var_high(engine, x) - var_low(engine, x)) / 2;
    return (Literal){x, index <= middle ? LITERAL_LE : LITERAL_GT, middle};
}
