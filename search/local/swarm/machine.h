/* Runs a Program for all walkers at once. */
#pragma once

#include "core/base/isa.h"
#include "search/local/swarm/program.h"

typedef struct {
    _Alignas(64) int32_t broken[WALKERS]; /* how many violations are not 0 */
    uint32_t noise[WALKERS];
    Program program;
    Register *registers;
    float *weights; /* in units of the temperature */
    uint32_t *done; /* scratch: the operations that a move has run */
} Machine;

typedef struct {
    uint32_t fell, could_rise, rose, solved; /* numbers of walkers */
    uint64_t ticks;
} Outcome;

typedef struct {
    /* After trials for the decisions with these two cones. Each walker keeps its trial by the Metropolis
     * rule, or always if `forced`. */
    Outcome (*move)(Machine *machine, const Word *cone, const Word *other_cone, bool forced);
    /* For each weight, the number of walkers that it counts against. */
    void (*census)(const Machine *machine, uint8_t *counts);
} MachineKernels;

SIMD_DECLARE(const MachineKernels, machine_kernels);
