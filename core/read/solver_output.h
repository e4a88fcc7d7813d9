/* Finds the last solution among whatever else a solver printed. */
#pragma once

#include "core/model/model.h"
#include "core/read/cursor.h"

typedef struct {
    Cursor text;   /* without the `v` marks */
    bool is_xml;   /* an instantiation, or else bare numbers */
    bool has_cost; /* from the last `o` line */
    Value cost;
} PrintedSolution;

/* Fails when there is none. The model tells where a list of numbers ends. */
PrintedSolution find_last_solution(Arena *arena, const Model *model, Source *source);
