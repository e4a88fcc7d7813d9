/* The numbers that steer local search. None of them bears on whether a solution is right. */
#pragma once

enum {
    /* An ordinary move crosses about this fraction of a variable's range. */
    STEPS_PER_RANGE = 4,
    /* In a longer equation of like terms, such as a partition, no one term is the result of the others. */
    BALANCE_TERMS = 6,
    /* An allDifferent lists its values unless that takes more than this many words a variable. */
    TALLIES_PER_TERM = 256,
    /* Insertion sort gives way to qsort after this many shifts an item. */
    SHIFTS_BEFORE_SORTING = 8,
    /* Keeps a heap of boxes from costing the square of their number. */
    OVERLAPS_PER_BOX = 16,

    /* A table gets a lookup when that is tiny, or in proportion to its rows, or while all are small. */
    LOOKUP_FREE_ENTRIES = 1 << 12,
    LOOKUP_ENTRIES_PER_ROW = 16,
    LOOKUP_ROOMY_ENTRIES = 1 << 18,
    LOOKUP_ROOMY_TOTAL = 1 << 22,

    /* Random draws before a scan, which is surer but favours the items after a long gap. */
    DRAWS_BEFORE_SCAN = 6,
    /* Values looked at for one wish: enough for most domains, and a bound for the wide ones. */
    VALUES_PER_WISH = 64,
    /* A wish may end at a variable that cannot move; a few tries get round that. */
    TRIES_PER_REPAIR = 4,
    /* Longer segments cost much to evaluate and are hardly ever accepted. */
    LONGEST_SEGMENT = 64,

    /* A bandit revises its odds after this many draws, and forgets a part of the past. */
    DRAWS_PER_REVISION = 2048,
    /* Bounds the cost of a local minimum while very many constraints are violated. */
    RAISED_PER_MINIMUM = 64,
    /* Annealing adjusts its weights and its temperature after this many moves. */
    MOVES_PER_ADJUSTMENT = 128,
    /* An episode must repay its start, which evaluates every edge. */
    EPISODE_TICKS_PER_EDGE = 1000,
    /* A changed decision rests for up to this many steps where worsening moves are forced. */
    TABU_STEPS = 4,
    /* A style that gains in every episode gets twice this many times the time of one that never does. */
    MERIT_BONUS = 3,
    /* Improvements within a slice are reported as one, since each report is checked in full. */
    LOCAL_SLICE_TICKS = 4000000,
};

/* The part of a bandit's draws that is spread evenly, so that an arm can recover. */
#define EVEN_SHARE 0.15
/* Small enough that temperature and weights hover near their balance. */
#define ADJUSTMENT 1.05F
/* Weights fade more slowly than they rise, since all fade and only the violated rise. */
#define FADING 1.005F
/* Weights are scaled back at this size, well before a float would overflow. */
#define HEAVIEST_WEIGHT 1e12F
/* After scaling back, no constraint is left so light that its weight could not recover. */
#define LIGHTEST_WEIGHT 1e-3F
