/* Appends operations to a Program, and knows the range of each register. */
#pragma once

#include "search/local/swarm/program.h"

typedef struct {
    Arena *arena, *scratch;
    VEC(Operation) operations;
    VEC(Interval) ranges;
    uint32_t weight_count;
} Assembler;

/* A table of numbers as the cheapest operation that computes it: `operation` on scale * key + offset gives
 * the entry, less `shift`. */
typedef struct {
    Operation operation;
    Interval image;
    int32_t scale, offset, shift;
} Function;

enum { ANY_ENTRY = -1 };

_Noreturn void assembler_decline(const Assembler *assembler, const char *reason);
/* scale * operand + offset. */
Operand affine(const Assembler *assembler, Operand operand, Value scale, Value offset);
Interval range_of_total(const Assembler *assembler, const Operand *operands, uint32_t count);

/* Copies the operands. `image` holds every result. */
Operand emit(Assembler *assembler, Operation operation, const Operand *operands, uint32_t count,
             Interval image);
Operand emit_sum(Assembler *assembler, const Operand *operands, uint32_t count);
/* DO_CLAMP or DO_INSIDE. */
Operand emit_ranged(Assembler *assembler, Action action, const Operand *operands, uint32_t count,
                    Interval range);
/* Nothing, if the total cannot leave the range. */
void emit_penalty(Assembler *assembler, const Operand *operands, uint32_t count, Interval range, float base,
                  float per_unit);

/* Entries are natural numbers or ANY_ENTRY, which may be given any value between the others. */
Function function_of(Assembler *assembler, const int32_t *entries, uint32_t size);
/* The key is the total of the operands. */
Operand emit_function(Assembler *assembler, const Function *function, const Operand *operands,
                      uint32_t count);

/* Links the sums to their terms, and finds the cones. */
void assembler_finish(Assembler *assembler, Program *program, uint32_t decision_count);
