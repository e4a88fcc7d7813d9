#include "core/table/binary/dense.h"

#include "core/engine/thresholds.h"
#include "core/engine/var.h"
#include "core/table/halves.h"

enum { MOST_REGISTERS = DENSE_VARIABLES / HALF_LANES };

/* The sizes of the changed lanes that may remove something, and all ones in the other lanes. */
ALWAYS_INLINE Halves waiting_sizes(const DenseLayout *layout, Halves domains, Halves changed, size_t r) {
    Halves sizes = halves_count(domains);
    return sizes | ~(changed & (Halves)(sizes <= halves_load(layout->most_conflicts + r * HALF_LANES)));
}

/* Keeps in `lost` what is in conflict with all the values. Two go in a turn, as the end is seldom predicted.
 */
ALWAYS_INLINE void keep_conflicts(const uint32_t *conflicts, uint32_t values, Halves *lost,
                                  size_t registers) {
    do {
        const uint32_t *low = conflicts + lowest_bit(values) * registers * HALF_LANES;
        const uint32_t *high = conflicts + highest_bit(values) * registers * HALF_LANES;
        for (size_t r = 0; r < registers; r++)
            lost[r] &= halves_load(low + r * HALF_LANES) & halves_load(high + r * HALF_LANES);
        values &= (values - 1) & ~(uint32_t)bit(highest_bit(values));
    } while (values);
}

/* Revises the neighbours of some lanes, by the domains in `stored`. The lanes do not wait for each other. */
ALWAYS_INLINE bool revise_lanes(const DenseLayout *layout, Engine *engine, const uint32_t *stored, Word lanes,
                                Halves *domains, size_t registers) {
    for (; lanes; lanes &= lanes - 1) {
        uint32_t x = lowest_bit(lanes);
        Halves lost[MOST_REGISTERS], any = {0}, emptied[MOST_REGISTERS], any_emptied = {0};
        memcpy(lost, domains, registers * sizeof(Halves));
        keep_conflicts(layout->conflicts[x], stored[x], lost, registers);
        engine->ticks += 4 + bit_count(stored[x]) * (1 + registers * HALF_LANES / 32);
        for (size_t r = 0; r < registers; r++) {
            any |= lost[r];
            any_emptied |= emptied[r] = lost[r] & (Halves)((domains[r] ^= lost[r]) == 0);
        }
        engine->causes[engine->cause_count] = layout->first + x;
        engine->cause_count += (engine->cause_count < CAUSE_LIMIT) & (halves_nonzero(any) != 0);
        if (!halves_nonzero(any_emptied))
            continue;
        Word empty = 0;
        for (size_t r = 0; r < registers; r++)
            empty |= (Word)halves_nonzero(emptied[r]) << r * HALF_LANES;
        engine->culprit = layout->tables[x][lowest_bit(empty)];
        return false;
    }
    return true;
}

/* `changed` is all ones in the lanes to start from. Each round takes the waiting lanes of nearly the least
 * size. */
ALWAYS_INLINE bool reach_fixpoint(const DenseLayout *layout, Engine *engine, uint32_t *stored,
                                  const uint32_t *changed, size_t registers) {
    Halves domains[MOST_REGISTERS], sizes[MOST_REGISTERS], least = ~(Halves){0};
    for (size_t r = 0; r < registers; r++) {
        domains[r] = halves_load(stored + r * HALF_LANES);
        sizes[r] = waiting_sizes(layout, domains[r], halves_load(changed + r * HALF_LANES), r);
        least = halves_min(least, sizes[r]);
    }
    for (uint32_t size; (size = halves_least(least)) <= DENSE_VALUES; engine->ticks += 20) {
        Word lanes = 0;
        for (size_t r = 0; r < registers; r++) {
            Halves taken = (Halves)(sizes[r] <= size + size / 2);
            lanes |= (Word)halves_nonzero(taken) << r * HALF_LANES;
            sizes[r] |= taken;
        }
        if (!revise_lanes(layout, engine, stored, lanes, domains, registers))
            return false;
        least = ~(Halves){0};
        for (size_t r = 0; r < registers; r++) {
            Halves narrowed = (Halves)(domains[r] != halves_load(stored + r * HALF_LANES));
            halves_store(stored + r * HALF_LANES, domains[r]);
            sizes[r] = halves_min(sizes[r], waiting_sizes(layout, domains[r], narrowed, r));
            least = halves_min(least, sizes[r]);
        }
    }
    return true;
}

bool SIMD_NAME(dense_run)(Propagator *self, Engine *engine, uint32_t position) {
    const DenseLayout *layout = ((DenseTables *)self)->layout;
    const Word *words = engine->words + layout->first;
    const Change *changes = engine->changes + layout->first;
    _Alignas(64) uint32_t domains[DENSE_VARIABLES] = {0}, changed[DENSE_VARIABLES] = {0};
    uint32_t count = layout->count;
    for (uint32_t i = 0; i < count; i++) {
        domains[i] = (uint32_t)words[i];
        changed[i] = -(uint32_t)(((changes[i].stamp > self->stamp) | (position == WHOLE_SCOPE)) &
                                 (layout->most_conflicts[i] != 0));
    }
    engine->ticks += 10 + count;
    if (!(layout->stride == 16   ? reach_fixpoint(layout, engine, domains, changed, 16 / HALF_LANES)
          : layout->stride == 32 ? reach_fixpoint(layout, engine, domains, changed, 32 / HALF_LANES)
          : layout->stride == 48 ? reach_fixpoint(layout, engine, domains, changed, 48 / HALF_LANES)
                                 : reach_fixpoint(layout, engine, domains, changed, 64 / HALF_LANES)))
        return false;
    Word narrowed = 0;
    for (uint32_t i = 0; i < count; i++)
        narrowed |= (Word)(domains[i] != (uint32_t)words[i]) << i;
    trail_reserve(engine, DENSE_VARIABLES);
    for (; narrowed; narrowed &= narrowed - 1) {
        Var x = layout->first + lowest_bit(narrowed);
        trail_push(engine, &engine->words[x]);
        engine->words[x] = domains[x - layout->first];
        engine_enqueue_for_others(engine, x, bit_count(engine->words[x]));
    }
    return true;
}
