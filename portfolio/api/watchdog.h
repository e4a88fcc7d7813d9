#pragma once

#include "core/base/arena.h"

/* Raises STOP_TIME when clock_seconds() reaches the deadline, unless the arena is destroyed first. */
void watchdog_start(Arena *arena, StopFlag *stop, double deadline);
