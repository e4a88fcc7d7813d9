#include "search/local/swarm/machine.h"

#include "core/table/halves.h"

/* The walkers of a Register fill this many vectors. */
enum { PARTS = WALKERS / HALF_LANES };
#define EACH_PART _Pragma("GCC unroll 16") for (int p = 0; p < PARTS; p++)

enum { TICKS_PER_MOVE = 120 };

/* Smaller changes of the energy are rounding, or too easily undone to say anything about the temperature. */
static const float SLIGHT = 0.05F;

typedef int32_t Ints __attribute__((vector_size(sizeof(Halves)), may_alias));
typedef float Floats __attribute__((vector_size(sizeof(Halves))));

ALWAYS_INLINE Ints *parts_of(void *walkers) {
    return walkers;
}

ALWAYS_INLINE Ints splat(int32_t number) {
    return (Ints){0} + number;
}

ALWAYS_INLINE Ints blend(Ints mask, Ints set, Ints clear) {
    return (set & mask) | (clear & ~mask);
}

ALWAYS_INLINE Ints larger(Ints a, Ints b) {
#if defined(SIMD_AVX512)
    return (Ints)_mm512_max_epi32((__m512i)a, (__m512i)b);
#elif defined(SIMD_AVX2)
    return (Ints)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
    return blend(a > b, a, b);
#endif
}

ALWAYS_INLINE Ints clamp(Ints number, int32_t low, int32_t high) {
    return larger(-larger(-number, splat(-high)), splat(low));
}

/* The bit of each value in 0..31, and nothing for any other. */
ALWAYS_INLINE Halves bit_of(Ints value) {
#if defined(SIMD_AVX512)
    return (Halves)_mm512_sllv_epi32((__m512i)splat(1), (__m512i)value);
#elif defined(SIMD_AVX2)
    return (Halves)_mm256_sllv_epi32((__m256i)splat(1), (__m256i)value);
#else
    return halves_bits((Halves)value) & (Halves)((Halves)value < 32);
#endif
}

ALWAYS_INLINE uint32_t count_set(Ints mask) {
    return bit_count(halves_nonzero((Halves)mask));
}

ALWAYS_INLINE Ints read(Register *registers, Operand operand, int part) {
    return parts_of(registers[operand.source].trial)[part] * operand.scale + operand.offset;
}

ALWAYS_INLINE void add_up(Register *registers, const Operation *operation, Ints *total) {
    EACH_PART total[p] = read(registers, operation->operands[0], p);
    for (uint32_t i = 1; i < operation->count; i++)
        EACH_PART total[p] += read(registers, operation->operands[i], p);
}

ALWAYS_INLINE void unite(Register *registers, const Operation *operation, Halves *taken) {
    EACH_PART taken[p] = (Halves){0};
    for (uint32_t i = 0; i < operation->count; i++)
        EACH_PART taken[p] |= bit_of(read(registers, operation->operands[i], p));
}

ALWAYS_INLINE Ints violation(const Operation *operation, Ints total) {
    Ints distance = larger(operation->low - total, total - operation->high);
    return (Ints)(operation->base + __builtin_convertvector(distance, Floats) * operation->per_unit) &
           (distance > 0);
}

ALWAYS_INLINE void weigh_missing(const Machine *machine, const Operation *operation, Ints *result) {
    Halves taken[PARTS];
    Floats sums[PARTS] = {0};
    unite(machine->registers, operation, taken);
    for (int32_t value = 0; value <= operation->high; value++) {
        Ints weight = (Ints)((Floats){0} + machine->weights[operation->weight + (uint32_t)value]);
        EACH_PART sums[p] += (Floats)(weight & ((taken[p] & 1U << value) == 0));
    }
    EACH_PART result[p] = (Ints)sums[p];
}

/* These two read a different place for each walker, so they go one at a time. */
static void gather(Register *registers, const Operation *operation, int32_t *results) {
    const Operand *operands = operation->operands;
    if (operation->action == DO_LOOK_UP) {
        add_up(registers, operation, parts_of(results));
        for (int walker = 0; walker < WALKERS; walker++)
            results[walker] = operation->table[results[walker]];
        return;
    }
    EACH_PART parts_of(results)[p] = read(registers, operands[operation->count - 1], p);
    for (int walker = 0; walker < WALKERS; walker++) {
        Operand chosen = operands[results[walker]];
        results[walker] = registers[chosen.source].trial[walker] * chosen.scale + chosen.offset;
    }
}

/* False when the result is in the register instead. */
ALWAYS_INLINE bool apply(const Machine *machine, const Operation *operation, Register *own, Ints *result) {
    Register *registers = machine->registers;
    const Operand *operands = operation->operands;
    uint32_t count = operation->count;
    int32_t low = operation->low, high = operation->high;
    Ints total[PARTS];
    Halves taken[PARTS];
    switch (operation->action) {
    case DO_CLAMP:
        add_up(registers, operation, total);
        EACH_PART result[p] = clamp(total[p], low, high);
        return true;
    case DO_FOLD:
        add_up(registers, operation, total);
        EACH_PART result[p] = clamp(larger(total[p], -total[p]), low, high);
        return true;
    case DO_INSIDE:
        add_up(registers, operation, total);
        EACH_PART result[p] = (larger(low - total[p], total[p] - high) <= 0) & 1;
        return true;
    case DO_PLANES:
        add_up(registers, operation, total);
        EACH_PART result[p] = (Ints){0};
        for (int32_t plane = high; plane-- > 0;)
            EACH_PART result[p] += result[p] + (splat(operation->table[plane]) >> total[p] & 1);
        return true;
    case DO_PRODUCT:
        EACH_PART result[p] = read(registers, operands[0], p) * read(registers, operands[1], p);
        return true;
    case DO_MAXIMUM:
        EACH_PART result[p] = splat(INT32_MIN);
        for (uint32_t i = 0; i < count; i++)
            EACH_PART result[p] = larger(result[p], read(registers, operands[i], p));
        return true;
    case DO_COMPARE:
        EACH_PART total[p] = (Ints){0};
        for (uint32_t i = 0; i < count / 2; i++)
            EACH_PART total[p] |=
                (read(registers, operands[i], p) - read(registers, operands[count / 2 + i], p)) &
                (total[p] == 0);
        EACH_PART result[p] = clamp(total[p], -1, 1);
        return true;
    case DO_COUNT:
        unite(registers, operation, taken);
        EACH_PART result[p] = (Ints)halves_count(taken[p]);
        return true;
    case DO_PENALTY:
        add_up(registers, operation, total);
        EACH_PART result[p] = violation(operation, total[p]);
        return true;
    case DO_MISSING:
        weigh_missing(machine, operation, result);
        return true;
    case DO_LOOK_UP:
    case DO_SELECT:
        gather(registers, operation, own->trial);
        return false;
    default:
        return false;
    }
}

ALWAYS_INLINE void run(Machine *machine, const Operation *operation, Register *own, Floats *rise,
                       Ints *broken) {
    Ints result[PARTS], *trial = parts_of(own->trial), *now = parts_of(own->now);
    if (!apply(machine, operation, own, result))
        EACH_PART result[p] = trial[p];
    if (operation->action >= DO_PENALTY) {
        float weight = operation->action == DO_PENALTY ? machine->weights[operation->weight] : 1;
        EACH_PART rise[p] += weight * ((Floats)result[p] - (Floats)now[p]);
        EACH_PART broken[p] += (result[p] == 0) - (now[p] == 0);
    }
    EACH_PART trial[p] = result[p];
    const Feed *feeds = operation->feeds;
    for (uint32_t left = operation->feed_count; left--;) {
        Feed feed = feeds[left];
        Ints *sum = parts_of(machine->registers[feed.sum].trial);
        EACH_PART sum[p] = (Ints)((Halves)sum[p] + (uint32_t)feed.scale * (Halves)(result[p] - now[p]));
    }
}

/* Draws -ln(u) for u in 0..1, roughly: the bits of a float are close to its logarithm. */
ALWAYS_INLINE Floats bearable_rise(Machine *machine, int part) {
    Ints *noise = &parts_of(machine->noise)[part];
    *noise = (Ints)((Halves)*noise * 747796405U + 2891336453U);
    Floats drawn = __builtin_convertvector((Ints)((Halves)*noise >> 2 | 1), Floats);
    return __builtin_convertvector((Ints)((Floats){0} + 0x1p30F) - (Ints)drawn, Floats) * (0.693F * 0x1p-23F);
}

static Outcome move(Machine *machine, const Word *cone, const Word *other_cone, bool forced) {
    Floats rise[PARTS] = {0};
    Ints newly_broken[PARTS] = {0}, kept[PARTS];
    const Operation *operations = machine->program.operations;
    Register *registers = machine->registers;
    uint32_t words = machine->program.cone_words, *done = machine->done, count = 0;
    uint64_t ticks = TICKS_PER_MOVE + words / 2;
    for (uint32_t word = 0; word < words; word++)
        for (Word rest = cone[word] | other_cone[word]; rest; rest &= rest - 1) {
            uint32_t number = done[count++] = 64 * word + lowest_bit(rest);
            ticks += operations[number].ticks;
            run(machine, &operations[number], &registers[number], rise, newly_broken);
        }
    Outcome outcome = {.ticks = ticks};
    EACH_PART {
        kept[p] = (rise[p] <= bearable_rise(machine, p)) | -(int32_t)forced;
        outcome.fell += count_set(rise[p] < -SLIGHT);
        outcome.could_rise += count_set(rise[p] > SLIGHT);
        outcome.rose += count_set((rise[p] > SLIGHT) & kept[p]);
        outcome.solved += count_set((parts_of(machine->broken)[p] += newly_broken[p] & kept[p]) == 0);
    }
    while (count) {
        Register *own = &registers[done[--count]];
        Ints *trial = parts_of(own->trial), *now = parts_of(own->now);
        EACH_PART trial[p] = now[p] = blend(kept[p], trial[p], now[p]);
    }
    return outcome;
}

static void census(const Machine *machine, uint8_t *counts) {
    for (uint32_t number = 0; number < machine->program.count; number++) {
        const Operation *operation = &machine->program.operations[number];
        Halves met[PARTS];
        if (operation->action == DO_MISSING)
            unite(machine->registers, operation, met);
        else if (operation->action == DO_PENALTY)
            EACH_PART met[p] = (Halves)(parts_of(machine->registers[number].now)[p] == 0);
        else
            continue;
        for (int32_t k = operation->action == DO_MISSING ? operation->high : 0; k >= 0; k--) {
            uint32_t count = 0;
            EACH_PART count += count_set((met[p] & 1U << k) == 0);
            counts[operation->weight + (uint32_t)k] = (uint8_t)count;
        }
    }
}

const MachineKernels SIMD_NAME(machine_kernels) = {move, census};
