/* Where lanes post short nogoods for each other: a ring with no lock. A reader that falls a lap behind
 * misses some, which costs only pruning. */
#pragma once

#include "search/step.h"

typedef struct Board Board;

typedef struct {
    Literal literals[SHORT_NOGOOD];
    uint32_t count, author;
} Posting;

/* Holds at least `capacity`. */
Board *board_create(Arena *arena, size_t capacity);

void board_post(Board *board, uint32_t author, const Literal *literals, uint32_t count);

/* The next posting after *cursor, which starts at 0. False when there is none. */
bool board_read(const Board *board, uint64_t *cursor, Posting *posting);
