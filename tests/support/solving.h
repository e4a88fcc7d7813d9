/* Solving a random table network from the model on, as the library does. */
#pragma once

#include "portfolio/solve.h"
#include "tests/support/random_network.h"

/* The model of a network of tables, in which every variable is used. */
Model *model_of_network(Arena *arena, const Network *network);

typedef struct {
    SolveResult result;
    Error error;
    uint64_t listed, distinct; /* solutions given to the listener */
    uint64_t nodes;
    const char *notes; /* comments and warnings, a line each */
} Solved;

/* `specs` is a list of configs with spaces between, or empty. `memory` is a budget, or 0. */
Solved solve_model(Arena *arena, const Model *model, SolveOptions options, const char *specs, size_t memory);
