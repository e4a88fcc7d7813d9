#include "core/table/pairwise/pair_masks.h"

#include "core/engine/var.h"
#include "core/table/lanes.h"

enum { MOST_REGISTERS = TERNARY_SIDE / MASK_LANES, PASS_TICKS = 100 };

/* Calls `function` with the registers of a row as a constant last argument. */
#define BY_STRIDE(stride, function, ...)                                                                     \
    ((stride) == 8    ? function(__VA_ARGS__, 8 / MASK_LANES)                                                \
     : (stride) == 16 ? function(__VA_ARGS__, 16 / MASK_LANES)                                               \
     : (stride) == 24 ? function(__VA_ARGS__, 24 / MASK_LANES)                                               \
                      : function(__VA_ARGS__, 32 / MASK_LANES))

/* A number, so that tests can be joined without a branch. */
ALWAYS_INLINE uint32_t is_single(Word values) {
    return !(values & (values - 1));
}

ALWAYS_INLINE bool is_open(const MaskedTable *table, const Word *words) {
    return !(is_single(words[table->vars[0]]) | is_single(words[table->vars[1]]) |
             is_single(words[table->vars[2]]));
}

/* Whether the passes that a change calls for are to be made, and who pays for them. */
ALWAYS_INLINE bool passes_pay(Account *accounts, size_t owner, uint32_t size, Account **payer) {
    if (!accounts)
        return true;
    uint32_t size_class = highest_bit((Word)size * size) - 2;
    assert(size_class < SIZE_CLASSES);
    *payer = &accounts[owner * SIZE_CLASSES + size_class];
    return account_allows(*payer, PASS_TICKS);
}

ALWAYS_INLINE void request_pass(PairMasks *store, const Word *words, uint32_t t, Account *payer) {
    MaskedTable *table = &store->tables[t];
    table->payer = payer;
    agenda_push(&store->agenda, t,
                highest_bit((Word)bit_count(words[table->vars[0]]) * bit_count(words[table->vars[1]]) *
                            bit_count(words[table->vars[2]])));
}

/* After table `cause` has narrowed the factor of y and z. */
ALWAYS_INLINE void request_partners(PairMasks *store, Engine *engine, const PairFactor *factor,
                                    uint32_t cause, Var y, Var z) {
    const Word *words = engine->words;
    uint32_t size = MIN(bit_count(words[y]), bit_count(words[z]));
    Account *payer = NULL;
    if ((factor->table_count < 2) | (size < 2) ||
        !passes_pay(store->factor_accounts, (size_t)(factor - store->factors), size, &payer))
        return;
    engine->ticks += 5 * (uint64_t)factor->table_count;
    for (uint32_t i = 0; i < factor->table_count; i++)
        if (factor->tables[i] != cause && is_open(&store->tables[factor->tables[i]], words))
            request_pass(store, words, factor->tables[i], payer);
}

ALWAYS_INLINE void save_factor(Engine *engine, PairFactor *factor) {
    if (factor->epoch == engine->epoch)
        return;
    factor->epoch = engine->epoch;
    BlockTrail *trail = block_trail_open(engine, TERNARY_SIDE / 8);
    Word *saved = trail->saved + 8 * trail->count, **addresses = trail->addresses + trail->count;
    size_t blocks = factor->stride / 8;
    trail->count += blocks;
    for (size_t b = 0; b < blocks; b++) {
        addresses[b] = (Word *)factor->masks + 8 * b;
        block_store(saved + 8 * b, block_load(addresses[b]));
    }
}

/* Narrows y and z to the pairs in `kept`, a mask of z for each y. There is one at least. */
ALWAYS_INLINE void keep_pairs(Engine *engine, Var y, Var z, const Masks *kept, uint32_t registers) {
    Masks all = {0};
    uint32_t ys = 0;
    for (uint32_t r = 0; r < registers; r++) {
        all |= kept[r];
        ys |= masks_nonzero(kept[r]) << MASK_LANES * r;
    }
    uint32_t zs = masks_unite(all);
    assert(ys && zs && !(ys & ~engine->words[y]) && !(zs & ~engine->words[z]));
    trail_reserve(engine, 3);
    var_store_word(engine, y, ys);
    var_store_word(engine, z, zs);
}

ALWAYS_INLINE void add_arcs(PairMasks *store, Engine *engine, const SliceView *view) {
    PairFactor *factor = view->factor;
    PairVariable *y = &store->variables[view->y], *z = &store->variables[view->z];
    uint32_t constraint = store->tables[view->table].constraint;
    assert(y->arc_count < 2 * (Word)y->view_count && z->arc_count < 2 * (Word)z->view_count);
    trail_reserve(engine, 3);
    trail_push(engine, &factor->absorbed);
    trail_push(engine, &y->arc_count);
    trail_push(engine, &z->arc_count);
    factor->absorbed = true;
    y->arcs[y->arc_count++] = (PairArc){factor->masks + factor->stride, view->z, factor->stride, constraint};
    z->arcs[z->arc_count++] = (PairArc){factor->masks, view->y, factor->stride, constraint};
}

/* ANDs the slice for value `a` into the factor of the two other variables. */
ALWAYS_INLINE bool absorb_slice(PairMasks *store, Engine *engine, const SliceView *view, size_t a,
                                uint32_t registers) {
    PairFactor *factor = view->factor;
    uint32_t *by_y = factor->masks, *by_z = by_y + factor->stride;
    uint32_t ys = (uint32_t)engine->words[view->y], zs = (uint32_t)engine->words[view->z];
    size_t slice = a * registers * MASK_LANES;
    Masks kept[MOST_REGISTERS], any = {0}, lost = {0};
    for (uint32_t r = 0; r < registers; r++) {
        size_t at = (size_t)MASK_LANES * r;
        Masks offered = masks_load(by_z + at) & masks_spread(ys, zs, r);
        any |= kept[r] = offered & masks_load(view->by_z + slice + at);
        lost |= offered ^ kept[r];
    }
    if (!masks_any(any))
        return false;
    if (!masks_any(lost))
        return true;
    save_factor(engine, factor);
    for (uint32_t r = 0; r < registers; r++) {
        size_t at = (size_t)MASK_LANES * r;
        masks_store(by_z + at, kept[r]);
        masks_store(by_y + at, masks_load(by_y + at) & masks_load(view->by_y + slice + at));
    }
    if (!factor->absorbed)
        add_arcs(store, engine, view);
    keep_pairs(engine, view->z, view->y, kept, registers);
    request_partners(store, engine, factor, view->table, view->y, view->z);
    return true;
}

/* For a variable that has just been fixed. A table with a second fixed variable is one mask of the third. */
ALWAYS_INLINE bool absorb_slices(PairMasks *store, Engine *engine, Var x) {
    const PairVariable *variable = &store->variables[x];
    const Word *words = engine->words;
    size_t a = lowest_bit(words[x]);
    uint32_t count = 0;
    /* Listing the tables first keeps erratic branches out of the loop that does the work. */
    for (uint32_t i = 0; i < variable->view_count; i++) {
        const SliceView *view = &variable->views[i];
        Word ys = words[view->y], zs = words[view->z];
        size_t slice = a * view->stride;
        bool settled = (is_single(ys) & !(zs & ~view->by_y[slice + lowest_bit(ys)])) |
                       (is_single(zs) & !(ys & ~view->by_z[slice + lowest_bit(zs)]));
        store->due[count] = i;
        count += !settled;
    }
    engine->ticks += 6 * (uint64_t)variable->view_count + 40 * (uint64_t)count;
    for (uint32_t i = 0; i < count; i++) {
        const SliceView *view = &variable->views[store->due[i]];
        if (!BY_STRIDE(view->stride, absorb_slice, store, engine, view, a)) {
            engine->culprit = store->tables[view->table].constraint;
            return false;
        }
    }
    return true;
}

ALWAYS_INLINE uint32_t supported_by(const uint32_t *masks, uint32_t values, uint32_t registers) {
    uint32_t supported = 0;
    for (uint32_t r = 0; r < registers; r++)
        supported |= masks_nonzero(masks_load(masks + (size_t)MASK_LANES * r) & values) << MASK_LANES * r;
    return supported;
}

ALWAYS_INLINE bool revise_arcs(PairMasks *store, Engine *engine, Var x) {
    const PairArc *arcs = store->variables[x].arcs;
    uint32_t values = (uint32_t)engine->words[x], count = (uint32_t)store->variables[x].arc_count;
    uint32_t *end = store->due;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t supported = BY_STRIDE(arcs[i].stride, supported_by, arcs[i].masks, values);
        end[0] = i;
        end[1] = supported;
        end += engine->words[arcs[i].neighbour] & ~supported ? 2 : 0;
    }
    engine->ticks += 10 + 6 * (uint64_t)count + 3 * (uint64_t)(end - store->due);
    for (const uint32_t *hit = store->due; hit != end; hit += 2)
        if (!var_keep_word(engine, arcs[hit[0]].neighbour, hit[1])) {
            engine->culprit = arcs[hit[0]].constraint;
            return false;
        }
    return true;
}

ALWAYS_INLINE void request_passes(PairMasks *store, Engine *engine, Var x) {
    const PairVariable *variable = &store->variables[x];
    const Word *words = engine->words;
    Account *payer = NULL;
    if (!passes_pay(store->variable_accounts, x, bit_count(words[x]), &payer))
        return;
    uint32_t count = 0;
    for (uint32_t i = 0; i < variable->view_count; i++) {
        const SliceView *view = &variable->views[i];
        store->due[count] = view->table;
        count += ~(is_single(words[view->y]) | is_single(words[view->z])) &
                 (store->tables[view->table].stamp < engine->changes[x].stamp);
    }
    engine->ticks += 4 * (uint64_t)variable->view_count;
    for (uint32_t i = 0; i < count; i++)
        request_pass(store, words, store->due[i], payer);
}

static bool start(PairMasks *store, Engine *engine) {
    for (uint32_t t = 0; t < store->table_count; t++)
        request_pass(store, engine->words, t, NULL);
    for (Var x = 0; x < engine->network->variable_count; x++)
        if (store->variables[x].view_count && is_single(engine->words[x]) && !absorb_slices(store, engine, x))
            return false;
    return true;
}

bool SIMD_NAME(pair_masks_watch)(Propagator *self, Engine *engine, uint32_t x) {
    PairMasks *store = (PairMasks *)((char *)self - offsetof(PairMasks, watcher));
    agenda_open(&store->agenda);
    if (UNLIKELY(x == WHOLE_SCOPE))
        return start(store, engine) && agenda_close(&store->agenda, engine);
    if (!revise_arcs(store, engine, x))
        return false;
    if (!is_single(engine->words[x]))
        request_passes(store, engine, x);
    else if (!absorb_slices(store, engine, x))
        return false;
    return agenda_close(&store->agenda, engine);
}

/* `lost` are the values of z in the pairs that go. Returns whether any of those values remains. */
ALWAYS_INLINE bool narrow_factor(PairMasks *store, Engine *engine, uint32_t t, uint32_t without,
                                 const void *masks, uint32_t lost, uint32_t registers) {
    const MaskedTable *table = &store->tables[t];
    PairFactor *factor = table->factors[without];
    Var y = table->vars[without == 0], z = table->vars[without == 2 ? 1 : 2];
    if (factor->table_count < 2 || !(lost & engine->words[z]))
        return false;
    save_factor(engine, factor);
    memcpy(factor->masks, masks, registers * sizeof(Masks));
    request_partners(store, engine, factor, t, y, z);
    return true;
}

/* One pass over the values of the first variable gives all three domains and all three factors. */
ALWAYS_INLINE bool pass_over(PairMasks *store, Engine *engine, uint32_t t, uint32_t registers) {
    const MaskedTable *table = &store->tables[t];
    const Word *words = engine->words;
    Var x = table->vars[0], y = table->vars[1], z = table->vars[2];
    const uint32_t *yz = table->factors[0]->masks, *xz = table->factors[1]->masks,
                   *xy = table->factors[2]->masks;
    uint64_t ticks = 60 + (uint64_t)bit_count(words[x]) * (2 + table->stride / 4), clock = engine->clock;
    Masks offered[MOST_REGISTERS], kept[MOST_REGISTERS], lost_yz = {0};
    for (uint32_t r = 0; r < registers; r++) {
        offered[r] =
            masks_load(yz + (size_t)MASK_LANES * r) & masks_spread((uint32_t)words[z], (uint32_t)words[y], r);
        kept[r] = (Masks){0};
    }
    uint32_t new_xy[TERNARY_SIDE], new_xz[TERNARY_SIDE], xs = 0, lost_xy = 0, lost_xz = 0;
    memset(new_xy, 0, registers * sizeof(Masks));
    memset(new_xz, 0, registers * sizeof(Masks));
    for (Word values = words[x]; values; values &= values - 1) {
        uint32_t a = lowest_bit(values), ys = 0;
        const uint32_t *slice = table->slices + (size_t)a * registers * MASK_LANES;
        Masks any = {0};
        for (uint32_t r = 0; r < registers; r++) {
            Masks live =
                masks_load(slice + (size_t)MASK_LANES * r) & offered[r] & masks_spread(xz[a], xy[a], r);
            kept[r] |= live;
            any |= live;
            ys |= masks_nonzero(live) << MASK_LANES * r;
        }
        uint32_t zs = masks_unite(any), alive = -(uint32_t)(ys != 0);
        lost_xy |= (xy[a] ^ (new_xy[a] = ys)) & alive;
        lost_xz |= (xz[a] ^ (new_xz[a] = zs)) & alive;
        xs |= (uint32_t)(values & -values) & alive;
    }
    engine->ticks += ticks;
    uint64_t earned = FAILURE_WORTH;
    if (xs) {
        trail_reserve(engine, 1);
        var_store_word(engine, x, xs);
        keep_pairs(engine, y, z, kept, registers);
        for (uint32_t r = 0; r < registers; r++)
            lost_yz |= (offered[r] ^ kept[r]) & (Masks)(kept[r] != 0);
        uint64_t factors = narrow_factor(store, engine, t, 0, kept, masks_unite(lost_yz), registers);
        factors += narrow_factor(store, engine, t, 1, new_xz, lost_xz, registers);
        factors += narrow_factor(store, engine, t, 2, new_xy, lost_xy, registers);
        earned = (engine->clock - clock) * DOMAIN_WORTH + factors * PAIR_FACTOR_WORTH;
    }
    if (table->payer && !table->tiny)
        account_settle(table->payer, earned, ticks);
    return xs != 0;
}

/* Stops when a domain changes, to let cheaper propagators go first. */
bool SIMD_NAME(pair_masks_work)(Propagator *self, Engine *engine, uint32_t position) {
    (void)position;
    PairMasks *store = (PairMasks *)self;
    for (uint64_t clock = engine->clock; store->agenda.levels && engine->clock == clock;) {
        job_poll(engine->arena->job);
        uint32_t t = agenda_pop(&store->agenda);
        MaskedTable *table = &store->tables[t];
        if (!is_open(table, engine->words))
            continue;
        engine->culprit = table->constraint;
        if (!BY_STRIDE(table->stride, pass_over, store, engine, t))
            return false;
        table->stamp = engine->clock;
    }
    return agenda_close(&store->agenda, engine);
}
