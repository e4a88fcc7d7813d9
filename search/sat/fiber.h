/* A function on a stack of its own, which can pause anywhere and go on later. */
#pragma once

#include "core/base/arena.h"

typedef struct Fiber Fiber;

/* The body must never return. A paused fiber ends with its arena. */
Fiber *fiber_create(Arena *arena, void (*body)(void *context), void *context);

/* Runs the fiber until it pauses. */
void fiber_resume(Fiber *fiber);
void fiber_pause(Fiber *fiber);
