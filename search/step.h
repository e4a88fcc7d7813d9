/* What the tree search and the SAT search have in common. */
#pragma once

#include "core/model/network.h"

typedef enum { STEP_PAUSED, STEP_SOLUTION, STEP_EXHAUSTED } Step;

enum { SHORT_NOGOOD = 4 };

/* Takes literals that no solution still wanted satisfies all at once; at most SHORT_NOGOOD of them. */
typedef struct {
    void (*take)(void *context, const Literal *literals, uint32_t count);
    void *context;
} NogoodSink;
