/* The forms of a report. `context` is a Report, as write_file passes it. */
#pragma once

#include "runs/report/findings.h"

typedef struct {
    const char *folder; /* printable */
    Analysis analysis;
    Strings terms;
    Advice advice;
    Tables families;
    Table ranking; /* empty when no instance is ranked */
} Report;

void print_page(Arena *arena, FILE *out, const void *context);
void print_csv(Arena *arena, FILE *out, const void *context);
