/* A Graph compiled into a list of operations on 32-bit numbers, for many assignments at once. Operation i
 * writes register i and reads only earlier ones. */
#pragma once

#include "search/local/graph.h"

enum { WALKERS = 64 };

/* Between moves both halves are equal. */
typedef struct {
    _Alignas(64) int32_t now[WALKERS];
    int32_t trial[WALKERS];
} Register;

/* scale * register + offset. Register 0 is always 0. */
typedef struct {
    uint32_t source;
    int32_t scale, offset;
} Operand;

/* "Total" is the sum of the operands, and "range" is low..high. */
typedef enum {
    DO_DECISION,
    DO_SUM,     /* the total, kept up to date by the operations that feed it */
    DO_CLAMP,   /* the nearest number to the total that is in the range */
    DO_FOLD,    /* the same for the total's magnitude */
    DO_INSIDE,  /* whether the total is in the range */
    DO_LOOK_UP, /* table[total] */
    DO_PLANES,  /* the same for a total below 32: bit k of the result is bit `total` of table[k], k < high */
    DO_PRODUCT,
    DO_MAXIMUM,
    DO_SELECT,  /* the last operand numbers one of the others */
    DO_COMPARE, /* the sign of the first difference between the two halves of the operands */
    DO_COUNT,   /* how many of the values 0..31 the operands have */
    /* These give a violation, as the bits of a float. */
    DO_PENALTY, /* the distance of the total from the range */
    DO_MISSING, /* the weights of the values 0..high that no operand has */
} Action;

/* A register is a term of a sum. */
typedef struct {
    uint32_t sum;
    int32_t scale;
} Feed;

typedef struct {
    Action action;
    uint32_t count, feed_count, ticks;
    int32_t low, high;
    const Operand *operands;
    Feed *feeds;
    const int32_t *table;
    float base, per_unit; /* a violation at distance d > 0 is base + d * per_unit */
    uint32_t weight;      /* its first place among the weights */
} Operation;

typedef struct {
    Operation *operations; /* 0, then the graph's decisions in their order, and the goals last */
    uint32_t count, first_goal;
    uint32_t weight_count, first_goal_weight;
    const Word *cones; /* for each decision, a bitset of the operations that depend on it */
    uint32_t cone_words;
} Program;

/* No number in a program is larger, so differences and partial sums fit too. */
enum { PROGRAM_LIMIT = 1 << 29 };

/* Whether the kinds of constraint and the size of the network leave a chance that it compiles. */
bool program_is_plausible(const Network *network);
/* Fails with STATUS_TOO_LARGE if the graph has something that no operation computes. */
Program program_compile(Arena *arena, const Graph *graph);

static inline uint32_t decision_register(uint32_t decision) {
    return decision + 1;
}
