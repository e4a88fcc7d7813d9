/* Instances written as XCSP3. What a shape and a seed give is the same on every machine and in every
 * version, as people cite instances by their seed. */
#pragma once

#include <stdio.h>

#include "core/base/arena.h"

/* `tables` different scopes, each with `rows` different allowed rows, all drawn uniformly. */
typedef struct {
    uint64_t arity, variables, domain, tables, rows;
    bool planted; /* every table holds its row of one hidden solution */
} Shape;

/* The rows of a full table; infinite when a double cannot hold that. */
double shape_space(const Shape *shape);
/* Fails with STATUS_BAD_OPTION when no instance has this shape. */
void shape_check(Arena *arena, const Shape *shape);
void write_random_tables(Arena *arena, FILE *out, const Shape *shape, uint64_t seed);

enum { LEAST_DUBOIS = 3 };

/* A ring of 2n parity constraints over 3n Boolean variables, with no solution. */
void write_dubois(FILE *out, uint32_t n);
