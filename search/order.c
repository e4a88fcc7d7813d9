#include "search/order.h"

#include <math.h>
#include <string.h>

#include "core/base/random.h"
#include "core/engine/var.h"
#include "search/degrees.h"

enum { LAST_CONFLICT_ROOM = 16 };

static const double CHS_FIRST_STEP = 0.1, CHS_LAST_STEP = 0.06, CHS_STEP_DECAY = 1e-6, CHS_FADE = 0.995;
static const int64_t CHS_FLOOR = WEIGHT_ONE / 10000;

typedef struct {
    float failures, decisions; /* pick keeps its credit in `failures` */
    uint64_t last_failure;
} Record;

struct Order {
    Engine *engine;
    const Network *network;
    VarRule rule;
    /* Variables not yet seen fixed come first. They are brought up to date only when one is selected, so
     * a node that fails pays nothing. */
    Var *vars;
    uint32_t unfixed;
    bool *seen_fixed; /* by the degrees, which so skip a variable that is freed and fixed again */
    Var *flipped;     /* scratch */
    uint32_t *tie; /* by variable: higher wins a tie. Its top bit puts the variable ahead of all without it */
    Index *last_index;
    Degrees degrees;
    Record *records;         /* frba and pick */
    uint64_t *last_conflict; /* chs, by constraint */
    double step;
    uint64_t failures;
    Var testing[LAST_CONFLICT_ROOM], candidate;
    uint32_t testing_count, testing_limit;
    Var *by_tie;
};

static const uint32_t PREFERRED = 1U << 31;

static bool uses_degrees(VarRule rule) {
    return rule != VAR_FRBA && rule != VAR_PICK;
}

static void rank_variables(Order *order, uint64_t seed, bool primaries_first) {
    const Network *network = order->network;
    Random random = {seed};
    for (Var x = network->variable_count; x-- > 0;) {
        if (network->variables[x].role == ROLE_UNUSED)
            continue;
        uint32_t at = seed ? (uint32_t)random_below(&random, order->unfixed + 1) : order->unfixed;
        order->by_tie[order->unfixed++] = order->by_tie[at];
        order->by_tie[at] = x;
    }
    for (uint32_t rank = 0; rank < order->unfixed; rank++) {
        Var x = order->vars[rank] = order->by_tie[rank];
        bool primary = network->variables[x].role == ROLE_PRIMARY;
        order->tie[x] = rank | ((primaries_first ? primary : x != network->objective) ? PREFERRED : 0);
    }
}

Order *order_create(Engine *engine, const Network *network, const SearchSettings *settings,
                    bool primaries_first) {
    Arena *arena = engine->arena;
    size_t count = network->variable_count;
    Order *order = NEW(arena, Order, 1);
    *order = (Order){.engine = engine,
                     .network = network,
                     .rule = settings->var,
                     .vars = NEW(arena, Var, count),
                     .tie = NEW(arena, uint32_t, count),
                     .last_index = settings->val == VAL_SAVED ? NEW(arena, Index, count) : NULL, .seen_fixed = NEW(arena, bool, count), .flipped = NEW(arena, Var, count + 1),
                     .step = CHS_FIRST_STEP,
                     .candidate = NO_VAR,
                     .by_tie = NEW(arena, Var, count),
                     .testing_limit = MIN(settings->last_conflict, LAST_CONFLICT_ROOM)};
    rank_variables(order, settings->seed, primaries_first);
    for (Var x = 0; order->last_index && x < count; x++)
        order->last_index[x] = NO_INDEX;
    if (uses_degrees(order->rule))
        order->degrees = degrees_create(arena, network, order->rule == VAR_CHS ? CHS_FLOOR : WEIGHT_ONE);
    else
        order->records = NEW(arena, Record, count);
    for (Var x = 0; order->records && x < count; x++)
        order->records[x] = (Record){.failures = order->rule == VAR_FRBA ? 0.5F : 1, .decisions = 1};
    if (order->rule == VAR_CHS)
        order->last_conflict = NEW(arena, uint64_t, network->constraint_count);
    return order;
}

static void drop_fixed(Order *order) {
    Engine *engine = order->engine;
    uint32_t before = order->unfixed, kept = 0, flips = 0;
    for (uint32_t i = 0; i < before; i++) {
        Var x = order->vars[i];
        bool fixed = var_fixed(engine, x);
        order->vars[i] = order->vars[kept];
        order->vars[kept] = x;
        kept += !fixed;
        order->flipped[flips] = x;
        flips += fixed != order->seen_fixed[x];
    }
    order->unfixed = kept;
    engine->ticks += 2 * (uint64_t)before;
    for (uint32_t i = kept; order->last_index && i < before; i++)
        order->last_index[order->vars[i]] = var_low(engine, order->vars[i]);
    for (uint32_t i = 0; i < flips && uses_degrees(order->rule); i++) {
        Var x = order->flipped[i];
        order->seen_fixed[x] = !order->seen_fixed[x];
        engine->ticks += 3 * (uint64_t)(order->seen_fixed[x] ? degrees_fix : degrees_free)(&order->degrees, x);
    }
}

ALWAYS_INLINE Var best_variable(const Order *order, VarRule rule) {
    uint64_t best = 0;
    for (uint32_t i = 0; i < order->unfixed; i++) {
        Var x = order->vars[i];
        float score = rule == VAR_DOM_WDEG ? (float)order->degrees.degree[x] : order->records[x].failures;
        if (rule == VAR_FRBA)
            score = score / order->records[x].decisions +
                    1 / (float)(int64_t)(order->failures - order->records[x].last_failure + 1);
        score /= (float)var_size(order->engine, x);
        /* Floats that are not negative sort as their bits do, so one comparison settles ties too. */
        uint32_t bits;
        memcpy(&bits, &score, sizeof bits);
        uint64_t key = (uint64_t)(bits | (order->tie[x] & PREFERRED)) << 32 | (order->tie[x] & ~PREFERRED);
        best = MAX(best, key);
    }
    order->engine->ticks += 2 * (uint64_t)order->unfixed;
    return order->by_tie[(uint32_t)best];
}

/* Last-conflict reasoning: variables that failed lately go first until they can all be given values. */
static Var tested_variable(Order *order) {
    for (uint32_t i = 0; i < order->testing_count; i++)
        if (!var_fixed(order->engine, order->testing[i]))
            return order->testing[i];
    Var candidate = order->candidate;
    order->candidate = NO_VAR;
    if (candidate != NO_VAR && order->testing_count < order->testing_limit &&
        !var_fixed(order->engine, candidate))
        return order->testing[order->testing_count++] = candidate;
    order->testing_count = 0;
    return NO_VAR;
}

Var order_select(Order *order) {
    drop_fixed(order);
    if (!order->unfixed)
        return NO_VAR;
    Var tested = order->testing_count ? tested_variable(order) : NO_VAR;
    if (tested != NO_VAR)
        return tested;
    return order->rule == VAR_FRBA   ? best_variable(order, VAR_FRBA)
           : order->rule == VAR_PICK ? best_variable(order, VAR_PICK)
                                     : best_variable(order, VAR_DOM_WDEG);
}

uint32_t order_mark(const Order *order) {
    return order->unfixed;
}

void order_undo(Order *order, uint32_t mark) {
    order->unfixed = mark;
}

Index order_last_index(const Order *order, Var x) {
    return order->last_index[x];
}

void order_on_decision(Order *order, Var x, bool failed) {
    if (order->rule != VAR_FRBA)
        return;
    Record *record = &order->records[x];
    /* A float stops counting at 2^24; halving both keeps the rate. */
    if (++record->decisions > 1e6F)
        record->decisions /= 2, record->failures /= 2;
    if (failed) {
        record->failures++;
        record->last_failure = order->failures;
    }
}

static void add_to_scope(Order *order, uint32_t c, int64_t amount) {
    for (uint32_t i = 0; i < order->network->constraints[c].arity; i++)
        degrees_add(&order->degrees, c, i, amount);
}

static void credit_cacd(Order *order, uint32_t c) {
    const Constraint *constraint = &order->network->constraints[c];
    int64_t unfixed = 0;
    for (uint32_t i = 0; i < constraint->arity; i++)
        unfixed += !var_fixed(order->engine, constraint->scope[i]);
    /* The engine never stores an empty domain. When none looks unfixed, any of them is the emptied one. */
    for (uint32_t i = 0; i < constraint->arity; i++) {
        Index size = var_size(order->engine, constraint->scope[i]);
        if (!unfixed)
            degrees_add(&order->degrees, c, i, 2 * WEIGHT_ONE / constraint->arity);
        else if (size > 1)
            degrees_add(&order->degrees, c, i, WEIGHT_ONE / unfixed / size);
    }
}

static double chs_score(const Order *order, uint32_t c) {
    return (double)(order->degrees.slots[order->degrees.first_slot[c]].weight - CHS_FLOOR);
}

static void credit_chs(Order *order, uint32_t c) {
    double reward = (double)WEIGHT_ONE / (double)(order->failures - order->last_conflict[c]);
    add_to_scope(order, c, (int64_t)(order->step * (reward - chs_score(order, c))));
    order->last_conflict[c] = order->failures;
    order->step = fmax(CHS_LAST_STEP, order->step - CHS_STEP_DECAY);
}

static void credit_causes(Order *order) {
    const Engine *engine = order->engine;
    uint32_t count = order->network->variable_count;
    for (uint32_t i = 0; i < engine->cause_count; i++)
        if (engine->causes[i] < count)
            order->records[engine->causes[i]].failures++;
    if (order->failures % (1 << 16) == 0)
        for (Var x = 0; x < count; x++)
            order->records[x].failures = order->records[x].failures / 2 + 0.5F;
}

void order_on_failure(Order *order) {
    uint32_t c = order->engine->culprit;
    order->failures++;
    if (order->rule == VAR_PICK)
        credit_causes(order);
    if (c == NO_CONSTRAINT)
        return;
    if (order->rule == VAR_DOM_WDEG)
        add_to_scope(order, c, WEIGHT_ONE);
    else if (order->rule == VAR_CACD)
        credit_cacd(order, c);
    else if (order->rule == VAR_CHS && order->network->constraints[c].arity)
        credit_chs(order, c);
}

void order_on_refutation(Order *order, Var x) {
    if (!order->testing_limit || !(order->tie[x] & PREFERRED))
        return;
    for (uint32_t i = 0; i < order->testing_count; i++)
        if (order->testing[i] == x)
            return;
    if (order->testing_count)
        order->candidate = x;
    else
        order->testing[order->testing_count++] = x;
}

void order_on_restart(Order *order) {
    order->testing_count = 0;
    order->candidate = NO_VAR;
    if (order->rule != VAR_CHS)
        return;
    order->step = CHS_FIRST_STEP;
    order->engine->ticks += order->network->constraint_count;
    for (uint32_t c = 0; c < order->network->constraint_count; c++) {
        double score = order->network->constraints[c].arity ? chs_score(order, c) : 0;
        if (score > 0)
            add_to_scope(
                order, c,
                (int64_t)(score * (pow(CHS_FADE, (double)(order->failures - order->last_conflict[c])) - 1)));
    }
}

void order_export(const Order *order, float *weights) {
    const Degrees *degrees = &order->degrees;
    for (Var x = 0; x < order->network->variable_count; x++) {
        weights[x] = order->records ? fmaxf(1, order->records[x].failures) : 1;
        uint32_t begin = order->records ? 0 : degrees->first_membership[x];
        uint32_t end = order->records ? 0 : degrees->first_membership[x + 1];
        double sum = 0;
        for (uint32_t i = begin; i < end; i++)
            sum += (double)degrees->slots[degrees->memberships[i].slot].weight;
        if (begin < end)
            weights[x] =
                (float)(sum / (end - begin) / (double)(order->rule == VAR_CHS ? CHS_FLOOR : WEIGHT_ONE));
    }
}

void order_import(Order *order, const float *weights) {
    const Network *network = order->network;
    for (Var x = 0; order->rule == VAR_PICK && x < network->variable_count; x++)
        order->records[x].failures = weights[x];
    for (uint32_t c = 0;
         (order->rule == VAR_DOM_WDEG || order->rule == VAR_CACD) && c < network->constraint_count; c++)
        for (uint32_t i = 0; i < network->constraints[c].arity; i++)
            degrees_add(&order->degrees, c, i,
                        (int64_t)((weights[network->constraints[c].scope[i]] - 1) * (float)WEIGHT_ONE));
}
