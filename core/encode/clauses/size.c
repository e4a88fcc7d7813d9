/* Forecasts the size of an encoding from domain sizes and row counts alone. */
#include <math.h>

#include "core/encode/clauses/constraints.h"
#include "core/model/globals.h"

/* Sums that the encodings make of values within this cannot overflow. */
#define MAGNITUDE_LIMIT ((Value)1 << 36)

enum { CLAUSES_PER_BIT = 16, WIDE_COMPARISON = 1000, FACTOR_LIMIT = 1 << 12, ARITY_LIMIT = 1 << 22 };

typedef struct {
    const Network *network;
    double allowance;
} Forecast;

static const Domain *domain_of(const Forecast *forecast, Var x) {
    return forecast->network->variables[x].domain;
}

static double size_of(const Forecast *forecast, Var x) {
    return (double)domain_of(forecast, x)->size;
}

static bool is_wide(const Forecast *forecast, Var x) {
    return forecast->network->variables[x].bounds_only && domain_of(forecast, x)->size > ORDER_LIMIT;
}

/* The clauses that compare each of these with one other variable. */
static double comparisons(const Forecast *forecast, const Var *list, uint32_t count) {
    double clauses = 0;
    for (uint32_t i = 0; i < count; i++)
        clauses += is_wide(forecast, list[i]) ? WIDE_COMPARISON : size_of(forecast, list[i]);
    return clauses;
}

static double table_clauses(const Relation *relation, double *length) {
    double rows = (double)relation->rows.count, arity = relation->rows.arity, tuples = 1, values = 0;
    for (uint32_t column = 0; column < relation->rows.arity; column++) {
        tuples *= relation->sizes[column];
        values += relation->sizes[column];
    }
    if (fits_matrix(relation)) {
        double listed = relation->rows.starred ? tuples / 2 : MIN(rows, tuples);
        double conflicts = relation->forbidden ? listed : tuples - listed;
        double clauses = MIN(conflicts, values);
        *length = 2 + MIN(conflicts, tuples - conflicts) / MAX(clauses, 1);
        return clauses;
    }
    if (relation->forbidden || arity == 1 ||
        (!relation->rows.starred && tuples <= 2 * rows && tuples <= 1024)) {
        *length = arity;
        return relation->forbidden ? rows : MAX(tuples - rows, 0);
    }
    /* The ends of rows are shared in the diagram, and only their middles cost. */
    double shared = log(rows + 1) / log(values / arity + 1);
    return values + rows * (2 + MAX(arity - 2 * shared, 0));
}

static double linear_clauses(const Forecast *forecast, const Constraint *constraint) {
    const Linear *linear = constraint->payload;
    uint32_t count = constraint->arity - linear->switched;
    double adders = 0, values = 0, least = 0, greatest = 0, tuples = 1, widest = 1;
    bool wide = false;
    for (uint32_t i = 0; i < count; i++) {
        const Domain *domain = domain_of(forecast, constraint->scope[i]);
        double weight = (double)linear->weights[i], size = (double)domain->size;
        double a = weight * (double)domain_min(domain), b = weight * (double)domain_max(domain);
        adders += CLAUSES_PER_BIT * log2(size) * (1 + log2(fabs(weight)) / 2);
        values += size;
        tuples *= size;
        widest = MAX(widest, size);
        least += MIN(a, b);
        greatest += MAX(a, b);
        wide |= is_wide(forecast, constraint->scope[i]);
    }
    if (wide || count <= 2)
        return wide ? adders : values;
    double cap = 1 + fmax(0, MIN((double)linear->high - least,
                                 greatest - (double)linear->low)); /* rounding can pass 0 */
    double unary = values + MIN(tuples / widest, cap * (greatest - least) / 4);
    return unary <= forecast->allowance ? unary : adders + values;
}

static double all_different_clauses(const Forecast *forecast, const Constraint *constraint) {
    double count = constraint->arity;
    for (uint32_t i = 0; i < constraint->arity; i++)
        if (is_wide(forecast, constraint->scope[i]))
            return count * count * WIDE_COMPARISON / 2;
    return comparisons(forecast, constraint->scope, constraint->arity) *
           (double)at_most_one_size(constraint->arity) / MAX(count, 1);
}

static double arithmetic_clauses(const Forecast *forecast, const Constraint *constraint) {
    const Var *scope = constraint->scope;
    double a = size_of(forecast, scope[0]), b = size_of(forecast, scope[1]);
    if (((const Arithmetic *)constraint->payload)->op != OP_MUL)
        return a * b * (is_wide(forecast, scope[0]) || is_wide(forecast, scope[2]) ? WIDE_COMPARISON : 1);
    double product = 1;
    for (int i = 0; i < 2; i++)
        product *= fmax(fabs((double)domain_min(domain_of(forecast, scope[i]))),
                        fabs((double)domain_max(domain_of(forecast, scope[i]))));
    if (MIN(a, b) > FACTOR_LIMIT || product > (double)VALUE_LIMIT / 4)
        return INFINITY;
    return MIN(a, b) * (is_wide(forecast, scope[2]) ? 2 * WIDE_COMPARISON : 2 * MAX(a, b));
}

static double cumulative_clauses(const Forecast *forecast, const Constraint *constraint) {
    uint32_t count = constraint->arity / 3;
    const Var *origins = constraint->scope, *lengths = origins + count, *heights = lengths + count;
    double limit = (double)domain_max(domain_of(forecast, heights[count])), clauses = 0;
    for (uint32_t i = 0; i < count; i++) {
        double times = size_of(forecast, origins[i]) + (double)domain_max(domain_of(forecast, lengths[i]));
        double load = size_of(forecast, heights[i]) * (3 + MIN(limit, 2 * CLAUSES_PER_BIT));
        clauses += times * (size_of(forecast, lengths[i]) + load) * (is_wide(forecast, origins[i]) ? 8 : 1);
    }
    return clauses;
}

static double global_clauses(const Forecast *forecast, const Constraint *constraint) {
    uint32_t arity = constraint->arity;
    const Var *scope = constraint->scope;
    switch (constraint->kind) {
    case CONSTRAINT_ALL_DIFFERENT:
        return all_different_clauses(forecast, constraint);
    case CONSTRAINT_LINEAR:
        return linear_clauses(forecast, constraint);
    case CONSTRAINT_FLAGS:
        return is_wide(forecast, scope[0]) ? (double)arity * WIDE_COMPARISON / 8 : 0;
    case CONSTRAINT_ARITHMETIC:
        return arithmetic_clauses(forecast, constraint);
    case CONSTRAINT_CIRCUIT:
        return 2 * log2(arity + 1) * comparisons(forecast, scope, arity);
    case CONSTRAINT_CUMULATIVE:
        return cumulative_clauses(forecast, constraint);
    case CONSTRAINT_NO_OVERLAP: {
        const NoOverlap *no_overlap = constraint->payload;
        return no_overlap->implied ? 0
                                   : comparisons(forecast, scope, arity) * arity / 2 / no_overlap->dimensions;
    }
    case CONSTRAINT_ELEMENT:
        return 3 * comparisons(forecast, scope, arity) +
               arity * MIN(size_of(forecast, scope[arity - 1]), 256);
    default:
        return 2 * comparisons(forecast, scope, arity);
    }
}

static bool could_overflow(const Forecast *forecast, const Constraint *constraint) {
    if (constraint->kind == CONSTRAINT_TABLE || constraint->kind == CONSTRAINT_LINEAR)
        return false;
    for (uint32_t i = 0; i < constraint->arity; i++) {
        const Domain *domain = domain_of(forecast, constraint->scope[i]);
        if (domain_min(domain) < -MAGNITUDE_LIMIT || domain_max(domain) > MAGNITUDE_LIMIT)
            return true;
    }
    return constraint->arity > ARITY_LIMIT;
}

EncodingSize encoding_size(Arena *arena, const Network *network) {
    if (network->refuted)
        return (EncodingSize){.possible = true};
    Forecast forecast = {network, (double)sum_allowance(network)};
    double clauses = 0;
    for (Var x = 0; x < network->variable_count; x++) {
        Index size = network->variables[x].domain->size;
        if (network->variables[x].role != ROLE_UNUSED && size > 2)
            clauses += is_wide(&forecast, x) ? 100.0 * (double)network->variables[x].domain->interval_count
                                             : (double)at_most_one_size((uint64_t)size);
    }
    double literals = 2 * clauses;
    for (uint32_t c = 0; c < network->constraint_count; c++) {
        job_poll(arena->job);
        const Constraint *constraint = &network->constraints[c];
        if (could_overflow(&forecast, constraint))
            return (EncodingSize){0};
        double length = 3;
        double count = constraint->kind == CONSTRAINT_TABLE ? table_clauses(constraint->relation, &length)
                                                            : global_clauses(&forecast, constraint);
        clauses += count;
        literals += count * length;
    }
    return literals < 0x1p50 ? (EncodingSize){true, (uint64_t)clauses, (uint64_t)literals}
                             : (EncodingSize){0};
}
