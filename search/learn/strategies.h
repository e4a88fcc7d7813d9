/* The ways in which one learner searches the whole space, and how they take turns. They share its clauses. */
#pragma once

#include "search/learn/cores.h"

typedef struct {
    double share;        /* of the time, before credit; 0 for one that does not apply */
    double credit;       /* grows while it moves the cost or the bound */
    double merit, ticks; /* of the nogoods that it learnt lately, and what they took */
    double pass;         /* time taken, over share and credit: the least goes next */
} Standing;

typedef struct {
    Learner *learner;
    Cores *cores;         /* or NULL */
    Atoms given;          /* the caller's assumptions */
    VEC(uint32_t) owners; /* for each of those atoms, the number of its literal */
    bool optimising;
    Standing standings[STRATEGY_COUNT];
    Strategy strategy;
    uint64_t rounds, round_start, round_end, give_up_at, failures_before;
    bool prepared, resumed; /* the learner has this strategy's assumptions; and has had since it last ran */
    double merit_before;    /* when the round began */
    Index bound, span;      /* the best rank then, and how many more were left */
    Index leap, probe;      /* how far from the worst and the best cost to ask */
    bool has_solution, aiming;
} Strategies;

void strategies_init(Strategies *self, Learner *learner, Cores *cores, const SearchSetup *setup);
/* FOUND_CORE is about the caller's assumptions. */
Finding strategies_search(Strategies *self, Limits limits);
/* After a better cost has been put in the learner's inbox. */
void strategies_note_solution(Strategies *self, bool own);
