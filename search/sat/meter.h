/* CaDiCaL's C interface reports neither time nor memory, so both are reckoned from what passes through it. */
#pragma once

#include "core/base/arena.h"

typedef struct {
    uint64_t ticks;
    uint64_t variables, clauses, literals;     /* given */
    uint64_t conflicts, learnt_literals, kept; /* learnt; `kept` ones are too short ever to be dropped */
    uint64_t polls;
    uint64_t poll_ticks;
    size_t charged;
} Meter;

uint64_t ticks_to_add(uint64_t clauses, uint64_t literals);
size_t bytes_to_hold(uint64_t variables, uint64_t clauses, uint64_t literals);
bool is_too_large(uint64_t clauses, uint64_t literals);

void meter_clause(Meter *meter, size_t length);
void meter_solve(Meter *meter);
/* CaDiCaL asked whether to stop, which it does every few decisions or steps of inprocessing. */
void meter_poll(Meter *meter);
void meter_conflict(Meter *meter, size_t length);

/* Whether meter_charge has something to do. */
bool meter_is_overdrawn(const Meter *meter);
/* Charges the arena ahead of need. Fails with STATUS_NO_MEMORY when the budget or the address space is
 * running out, as CaDiCaL would end the process if an allocation failed. */
void meter_charge(Meter *meter, Arena *arena);
