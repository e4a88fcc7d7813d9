#include "core/model/domain.h"

#include <stdlib.h>

#include "core/base/bits.h"

/* Listing every value must not cost much more than the intervals do. */
enum { LISTED_VALUES_PER_INTERVAL = 64 };

static int compare_intervals(const void *left, const void *right) {
    Value a = ((const Interval *)left)->low, b = ((const Interval *)right)->low;
    return (a > b) - (a < b);
}

static size_t normalise(Interval *intervals, size_t count) {
    if (count > 1)
        qsort(intervals, count, sizeof *intervals, compare_intervals);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (intervals[i].low > intervals[i].high)
            continue;
        if (kept && intervals[i].low <= intervals[kept - 1].high + 1)
            intervals[kept - 1].high = MAX(intervals[kept - 1].high, intervals[i].high);
        else
            intervals[kept++] = intervals[i];
    }
    return kept;
}

static const Value *list_values(Arena *arena, const Domain *domain) {
    Value *values = NEW(arena, Value, (size_t)domain->size), *next = values;
    for (size_t i = 0; i < domain->interval_count; i++)
        for (Value value = domain->intervals[i].low; value <= domain->intervals[i].high; value++)
            *next++ = value;
    return values;
}

const Domain *domain_create(Arena *arena, Map *pool, Interval *intervals, size_t count) {
    count = normalise(intervals, count);
    void **slot = pool ? map_slot(arena, pool, intervals, count * sizeof *intervals) : NULL;
    if (slot && *slot)
        return *slot;
    Domain *domain = NEW(arena, Domain, 1);
    Index *first_index = NEW(arena, Index, count);
    for (size_t i = 0; i < count; i++) {
        first_index[i] = domain->size;
        domain->size += intervals[i].high - intervals[i].low + 1;
    }
    domain->interval_count = count;
    domain->intervals = COPY(arena, Interval, intervals, count);
    domain->first_index = first_index;
    if (count > 1 && (size_t)domain->size <= LISTED_VALUES_PER_INTERVAL * count)
        domain->values = list_values(arena, domain);
    if (slot)
        *slot = domain;
    return domain;
}

/* The first interval that ends at or after `value`. */
static size_t interval_reaching(const Domain *domain, Value value) {
    size_t low = 0, high = domain->interval_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (domain->intervals[middle].high < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Index domain_rank(const Domain *domain, Value value) {
    size_t at = interval_reaching(domain, value);
    if (at == domain->interval_count)
        return domain->size;
    Value low = domain->intervals[at].low;
    return domain->first_index[at] + (value > low ? value - low : 0);
}

Index domain_index(const Domain *domain, Value value) {
    size_t at = interval_reaching(domain, value);
    if (at == domain->interval_count || value < domain->intervals[at].low)
        return NO_INDEX;
    return domain->first_index[at] + (value - domain->intervals[at].low);
}

Value domain_search_value(const Domain *domain, Index index) {
    size_t low = 0, high = domain->interval_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (domain->first_index[middle] <= index)
            low = middle;
        else
            high = middle;
    }
    return domain->intervals[low].low + (index - domain->first_index[low]);
}
