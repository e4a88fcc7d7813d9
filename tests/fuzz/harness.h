/* What the libFuzzer targets share. A target defines fuzz_one, which may fail its job as bad input does. */
#pragma once

#include "core/read/source.h"

void fuzz_one(Arena *arena, Text input);

/* Aborts, which libFuzzer reports as a finding. */
void demand(bool holds, const char *what);
