/* The operations of var.h by value, for propagators that do arithmetic. */
#pragma once

#include "core/engine/var.h"

static inline Value value_at(const Engine *engine, Var x, Index index) {
    const VarState *var = &engine->vars[x];
    return var->contiguous ? var->base + index : domain_value(var->domain, index);
}

/* NO_INDEX when the variable never had the value. */
static inline Index value_index(const Engine *engine, Var x, Value value) {
    const VarState *var = &engine->vars[x];
    if (!var->contiguous)
        return domain_index(var->domain, value);
    Word offset = (Word)value - (Word)var->base;
    return offset < (Word)var->domain->size ? (Index)offset : NO_INDEX;
}

static inline Value value_min(const Engine *engine, Var x) {
    return value_at(engine, x, var_low(engine, x));
}

static inline Value value_max(const Engine *engine, Var x) {
    return value_at(engine, x, var_high(engine, x));
}

static inline bool value_possible(const Engine *engine, Var x, Value value) {
    return var_has(engine, x, value_index(engine, x, value));
}

static inline bool value_assign(Engine *engine, Var x, Value value) {
    return var_assign(engine, x, value_index(engine, x, value));
}

static inline bool value_remove(Engine *engine, Var x, Value value) {
    return var_remove(engine, x, value_index(engine, x, value));
}

static inline bool value_at_least(Engine *engine, Var x, Value least) {
    const VarState *var = &engine->vars[x];
    if (least <= value_min(engine, x))
        return true;
    return least <= VALUE_LIMIT &&
           var_keep_range(engine, x, var->contiguous ? least - var->base : domain_rank(var->domain, least),
                          INT64_MAX);
}

static inline bool value_at_most(Engine *engine, Var x, Value most) {
    const VarState *var = &engine->vars[x];
    if (most >= value_max(engine, x))
        return true;
    return most >= -VALUE_LIMIT &&
           var_keep_range(engine, x, 0,
                          var->contiguous ? most - var->base : domain_rank(var->domain, most + 1) - 1);
}
