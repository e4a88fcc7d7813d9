#include "search/local/swarm/assembler.h"

#include <stdlib.h>

enum { TICKS_PER_OPERATION = 14, TICKS_PER_OPERAND = 3, TICKS_PER_GATHER = 40, TICKS_PER_FEED = 4 };

void assembler_decline(const Assembler *assembler, const char *reason) {
    job_fail(assembler->arena->job, STATUS_TOO_LARGE, 0, "%s", reason);
}

static int32_t narrowed(const Assembler *assembler, __int128 number) {
    if (number < -PROGRAM_LIMIT || number > PROGRAM_LIMIT)
        assembler_decline(assembler, "it has numbers beyond 2^29");
    return (int32_t)number;
}

Operand affine(const Assembler *assembler, Operand operand, Value scale, Value offset) {
    return (Operand){operand.source, narrowed(assembler, (__int128)scale * operand.scale),
                     narrowed(assembler, (__int128)scale * operand.offset + offset)};
}

Interval range_of_total(const Assembler *assembler, const Operand *operands, uint32_t count) {
    Interval total = {0, 0};
    for (uint32_t i = 0; i < count; i++) {
        Interval range = assembler->ranges.items[operands[i].source];
        Value a = narrowed(assembler, (__int128)range.low * operands[i].scale),
              b = narrowed(assembler, (__int128)range.high * operands[i].scale);
        total = (Interval){narrowed(assembler, total.low + MIN(a, b) + operands[i].offset),
                           narrowed(assembler, total.high + MAX(a, b) + operands[i].offset)};
    }
    return total;
}

Operand emit(Assembler *assembler, Operation operation, const Operand *operands, uint32_t count,
             Interval image) {
    for (uint32_t i = 0; i < count; i++)
        range_of_total(assembler, &operands[i], 1);
    bool gathers = operation.action == DO_LOOK_UP || operation.action == DO_SELECT;
    bool reads_all = operation.action != DO_SUM && operation.action != DO_SELECT;
    uint32_t weights =
        operation.action == DO_MISSING ? (uint32_t)operation.high + 1 : operation.action == DO_PENALTY;
    operation.operands = COPY(assembler->arena, Operand, operands, count);
    operation.count = count;
    operation.ticks = TICKS_PER_OPERATION + (gathers ? TICKS_PER_GATHER : 0U) +
                      TICKS_PER_OPERAND * ((reads_all ? count : 0) + weights);
    operation.weight = assembler->weight_count;
    assembler->weight_count += weights;
    VEC_PUSH(assembler->arena, assembler->operations, operation);
    VEC_PUSH(assembler->scratch, assembler->ranges,
             (Interval){narrowed(assembler, image.low), narrowed(assembler, image.high)});
    return (Operand){(uint32_t)assembler->operations.count - 1, 1, 0};
}

Operand emit_sum(Assembler *assembler, const Operand *operands, uint32_t count) {
    return count == 1 ? *operands
                      : emit(assembler, (Operation){.action = DO_SUM}, operands, count,
                             range_of_total(assembler, operands, count));
}

static Operation ranged(Action action, Interval range) {
    return (Operation){.action = action,
                       .low = (int32_t)MIN(MAX(range.low, -PROGRAM_LIMIT - 1), PROGRAM_LIMIT + 1),
                       .high = (int32_t)MAX(MIN(range.high, PROGRAM_LIMIT + 1), -PROGRAM_LIMIT - 1)};
}

static bool is_within(Interval inner, Interval outer) {
    return inner.low >= outer.low && inner.high <= outer.high;
}

Operand emit_ranged(Assembler *assembler, Action action, const Operand *operands, uint32_t count,
                    Interval range) {
    Interval total = range_of_total(assembler, operands, count);
    if (action == DO_CLAMP && count == 1 && is_within(total, range))
        return *operands;
    if (action == DO_INSIDE && count == 1 && range.low == range.high && total.high == total.low + 1 &&
        is_within(range, total))
        return range.low == total.high ? affine(assembler, *operands, 1, -total.low)
                                       : affine(assembler, *operands, -1, total.high);
    Interval nearest = {MAX(range.low, MIN(total.low, range.high)),
                        MAX(range.low, MIN(total.high, range.high))};
    return emit(assembler, ranged(action, range), operands, count,
                action == DO_INSIDE ? (Interval){0, 1} : nearest);
}

void emit_penalty(Assembler *assembler, const Operand *operands, uint32_t count, Interval range, float base,
                  float per_unit) {
    if (is_within(range_of_total(assembler, operands, count), range))
        return;
    Operation penalty = ranged(DO_PENALTY, range);
    penalty.base = base;
    penalty.per_unit = per_unit;
    emit(assembler, penalty, operands, count, (Interval){0, 0});
}

static bool computes(const Function *function, const int32_t *entries, uint32_t size) {
    Operation operation = function->operation;
    for (uint32_t key = 0; key < size; key++) {
        int32_t total = function->scale * (int32_t)key + function->offset;
        total = operation.action == DO_FOLD ? abs(total) : total;
        int32_t nearest = MAX(operation.low, MIN(total, operation.high));
        int32_t result = operation.action == DO_INSIDE ? nearest == total : nearest;
        if (entries[key] != ANY_ENTRY && entries[key] != result + function->shift)
            return false;
    }
    return true;
}

static Function table_function(Assembler *assembler, const int32_t *entries, uint32_t size, Interval image) {
    bool in_planes = size <= 32;
    int32_t planes = (int32_t)highest_bit((Word)image.high | 1) + 1;
    uint32_t *table = NEW(assembler->arena, uint32_t, in_planes ? (uint32_t)planes : size);
    for (uint32_t key = 0; key < size; key++) {
        uint32_t entry = (uint32_t)MAX(entries[key], image.low);
        for (int32_t plane = 0; in_planes && plane < planes; plane++)
            table[plane] |= (entry >> plane & 1) << key;
        if (!in_planes)
            table[key] = entry;
    }
    return (Function){
        {.action = in_planes ? DO_PLANES : DO_LOOK_UP, .high = planes, .table = (const int32_t *)table},
        image,
        .scale = 1};
}

Function function_of(Assembler *assembler, const int32_t *entries, uint32_t size) {
    Interval image = {INT32_MAX, 0}, keys = {INT32_MAX, 0}, ones = {INT32_MAX, 0};
    for (uint32_t key = 0; key < size; key++) {
        if (entries[key] == ANY_ENTRY)
            continue;
        image = (Interval){MIN(image.low, entries[key]), MAX(image.high, entries[key])};
        keys = (Interval){MIN(keys.low, key), key};
        ones = entries[key] == 1 ? (Interval){MIN(ones.low, key), key} : ones;
    }
    int32_t first = (int32_t)keys.low, last = (int32_t)keys.high;
    int32_t tip = (entries[first] - entries[last] + first + last) / 2, shift = entries[last] - (last - tip);
    Interval folded = {image.low - shift, image.high - shift};
    const Function formulas[] = {
        {ranged(DO_CLAMP, image), image, 1, entries[first] - first, 0},
        {ranged(DO_CLAMP, image), image, -1, entries[first] + first, 0},
        {ranged(DO_FOLD, folded), folded, 1, -tip, shift},
        {ranged(DO_INSIDE, ones), {0, 1}, 1, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(formulas); i++)
        if (computes(&formulas[i], entries, size))
            return formulas[i];
    return table_function(assembler, entries, size, image);
}

Operand emit_function(Assembler *assembler, const Function *function, const Operand *operands,
                      uint32_t count) {
    if (function->image.low == function->image.high)
        return (Operand){0, 0, (int32_t)function->image.low + function->shift};
    Operand *scaled = NEW(assembler->scratch, Operand, count);
    for (uint32_t i = 0; i < count; i++)
        scaled[i] = affine(assembler, operands[i], function->scale, i ? 0 : function->offset);
    range_of_total(assembler, scaled, count);
    return affine(assembler, emit(assembler, function->operation, scaled, count, function->image), 1,
                  function->shift);
}

static void link_sums(Assembler *assembler) {
    Operation *operations = assembler->operations.items;
    for (int filling = 0; filling < 2; filling++) {
        for (uint32_t number = 0; number < assembler->operations.count; number++)
            for (uint32_t i = 0; operations[number].action == DO_SUM && i < operations[number].count; i++) {
                Operand term = operations[number].operands[i];
                Operation *source = &operations[term.source];
                if (filling)
                    source->feeds[source->feed_count] = (Feed){number, term.scale};
                source->feed_count++;
            }
        for (uint32_t number = 0; !filling && number < assembler->operations.count; number++) {
            operations[number].feeds = NEW(assembler->arena, Feed, operations[number].feed_count);
            operations[number].ticks += TICKS_PER_FEED * operations[number].feed_count;
            operations[number].feed_count = 0;
        }
    }
}

void assembler_finish(Assembler *assembler, Program *program, uint32_t decision_count) {
    link_sums(assembler);
    program->operations = assembler->operations.items;
    program->count = (uint32_t)assembler->operations.count;
    program->weight_count = assembler->weight_count;
    program->cone_words = (uint32_t)words_for(program->count);
    size_t words = words_for(decision_count);
    Word *cones = NEW(assembler->arena, Word, (size_t)decision_count * program->cone_words);
    Word *sources = NEW(assembler->scratch, Word, program->count * words);
    for (uint32_t decision = 0; decision < decision_count; decision++)
        bitset_add(sources + decision_register(decision) * words, decision);
    for (uint32_t number = 0; number < program->count; number++) {
        const Operation *operation = &program->operations[number];
        job_poll(assembler->arena->job);
        for (size_t w = 0; w < words; w++) {
            Word *own = &sources[number * words + w];
            for (uint32_t i = 0; i < operation->count; i++)
                *own |= sources[operation->operands[i].source * words + w];
            for (Word rest = *own; rest; rest &= rest - 1)
                bitset_add(cones + (64 * w + lowest_bit(rest)) * program->cone_words, number);
        }
    }
    program->cones = cones;
}
