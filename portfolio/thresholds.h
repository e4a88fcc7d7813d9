/* The numbers that steer a solve, its plan and its scheduler. A tick is about a nanosecond. */
#pragma once

/* Solving. */
enum {
    PARTS_TO_SATISFY = 64, /* a count needs every component apart; a search gains little from small ones */
    TINY_SPACE = 4096,     /* a part with no more tuples than this is left to one thread */
    /* The pairwise pass may refute a network outright, but must not delay the rest. */
    ROOT_PASS_TICKS = 20000000,
    /* Teams list solutions side by side until the filter of repeats holds this many. */
    REMEMBERED_VALUES = 1 << 16,
};

/* Planning. */
enum {
    /* A pairwise tree that is built this fast replaces the plain one, which it seldom trails by much unless
       some table is long. */
    QUICK_PAIRWISE_TICKS = 40000000,
    /* On tables, learning and local search seldom win a short race, so they are taken to need this much more
     * building. */
    LATE_ON_TABLES_TICKS = 300000000,
    /* Clauses this large come from long tables, where they propagate far slower than the table kernels. */
    MOST_ENCODING_BYTES = 1 << 30,
};

/* Sharing. A reader that falls a whole ring behind loses only some pruning. */
enum { MOST_FACTS = 1 << 15, MOST_NOGOODS = 1 << 10 };

/* Turns start short, so that an easy instance falls to whichever lane finds it easy, and grow, because
 * each change of lane refills the caches. */
enum {
    STOPGAP_TURN = 50000,
    SHORTEST_TURN = 200000,
    LONGEST_TURN = 8000000,
    TURNS_PER_DOUBLING = 16,
    IDLE_MICROSECONDS = 500
};

/* A tree whose end is in sight is a sure thing, where the other lanes are a gamble: they get their turn
 * first, until the race has run for a small part of what that tree has left. Beyond tables the gamble wins
 * more often. Under an objective the end recedes less predictably, and the other lanes tighten the bound that
 * the tree needs. */
enum { NEAR = 300, NEAR_WITH_GLOBALS = 20, NEAR_WHEN_OPTIMISING = 10 }; /* times the race so far */
enum { FAR = 10 };                                                      /* times that again */
static const double NEAR_SHARE = 0.97, FAR_SHARE = 0.5, LEAST_SHARE = 0.4;
static const double TRUSTED_TICKS = 4e6;  /* early estimates count for less */
static const double STALLING_TICKS = 1e9; /* after this, a tree is judged by its recent pace alone */
static const double LOYALTY = 0.7;        /* the favourite keeps its place against a close rival */

/* A lane that moves the cost or the bound gets up to this many times its share more. The credit fades over a
 * part of the time so far, spent in that lane. */
static const double MOST_CREDIT = 7, CREDIT_PER_GAIN = 2, CREDIT_LIFE = 0.06;
/* Closing a twentieth of the gap counts as much as a better cost. */
static const double GAIN_PER_GAP = 20;

/* The sat lane loses time in proportion once a failure costs it this many times what it costs the learning
 * lane, and local search once a move takes these ticks. */
static const double BULKY_RATIO = 4, BULKY_MOVE_TICKS = 2e5, LEAST_BULKY_SHARE = 0.15;
static const double PACED_TICKS = 4e8; /* a lane's first ticks go to building, so it is not judged sooner */
