#include "core/global/chains.h"

typedef struct {
    Word low, epoch; /* the bound that this is about, and when it was pushed */
    uint32_t length;
    bool joined;
} Push;

struct Chains {
    uint32_t members;
    Push pushes[]; /* by variable */
};

void chains_join(Engine *engine, Var x) {
    if (!engine->chains)
        engine->chains = arena_array(engine->arena, 1,
                                     sizeof(struct Chains) + engine->network->variable_count * sizeof(Push));
    engine->chains->members += !engine->chains->pushes[x].joined;
    engine->chains->pushes[x].joined = true;
}

bool chains_extend(Engine *engine, Var from, Word low, Var to) {
    Push *pushes = engine->chains->pushes, source = pushes[from];
    uint32_t length = 1 + (source.epoch == engine->epoch && source.low == low ? source.length : 0);
    pushes[to] = (Push){engine->vars[to].low, engine->epoch, length, true};
    return length <= engine->chains->members;
}
