/* A set of integers, stored as intervals and numbered in increasing order. */
#pragma once

#include "core/base/arena.h"
#include "core/base/map.h"

typedef int64_t Value;
typedef int64_t Index; /* a value's rank in its domain */
typedef uint32_t Var;

#define NO_VAR UINT32_MAX
#define NO_INDEX ((Index)-1)
/* Domain values lie within plus or minus this, so that sizes and differences fit 64 bits. */
#define VALUE_LIMIT (((Value)1 << 61) - 1)

typedef struct {
    Value low, high;
} Interval;

typedef struct {
    Index size; /* may be 0 */
    size_t interval_count;
    const Interval *intervals; /* increasing, with gaps between them */
    const Index *first_index;  /* of each interval */
    const Value *values;       /* every value, or NULL: a short cut for small domains with gaps */
} Domain;

/* Sorts and merges `intervals` in place. Equal domains from one pool are the same pointer; the pool
 * may be NULL. */
const Domain *domain_create(Arena *arena, Map *pool, Interval *intervals, size_t count);

/* How many of its values are below `value`. */
Index domain_rank(const Domain *domain, Value value);
/* NO_INDEX when absent. */
Index domain_index(const Domain *domain, Value value);
Value domain_search_value(const Domain *domain, Index index);

static inline Value domain_value(const Domain *domain, Index index) {
    if (domain->interval_count == 1)
        return domain->intervals[0].low + index;
    return domain->values ? domain->values[index] : domain_search_value(domain, index);
}

static inline Value domain_min(const Domain *nonempty) {
    return nonempty->intervals[0].low;
}

static inline Value domain_max(const Domain *nonempty) {
    return nonempty->intervals[nonempty->interval_count - 1].high;
}
