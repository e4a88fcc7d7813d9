/* Reading instances from strings, and counting their solutions by enumeration. */
#pragma once

#include "core/model/model.h"
#include "core/read/source.h"

const char *xcsp3_text(Arena *arena, const char *variables, const char *constraints);

Model *model_of_bytes(Arena *arena, Text bytes, size_t piece_bytes);
Model *model_of_text(Arena *arena, const char *text);
/* The status is STATUS_OK if the bytes were accepted. */
Error error_of_bytes(Arena *arena, Text bytes, size_t piece_bytes);
/* Fails the test unless the text is refused in this way, whole and in small pieces. */
void assert_refused(Arena *arena, const char *text, Status status, uint64_t line, const char *cause);

/* The assignments of the used variables that the checker accepts. */
uint64_t count_checked_solutions(Arena *arena, const Model *model);
