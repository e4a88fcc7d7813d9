#pragma once

#include "core/model/model.h"

/* Reads XCSP3, XCSP 2 or DIMACS, plain or compressed, told apart by content. "-" is standard input.
 * Fails the job with STATUS_BAD_INPUT, STATUS_UNSUPPORTED or STATUS_IO, giving the line and the cause. */
Model *read_model(Arena *arena, const char *path);
