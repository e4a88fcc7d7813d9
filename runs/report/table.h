/* Tables of plain text, which the terminal and the page both show. */
#pragma once

#include <stdio.h>

#include "runs/subcommand.h"

typedef enum { MARK_NONE, MARK_BEST, MARK_LIMIT, MARK_FAULT } Mark;

typedef struct {
    const char *text;
    Mark mark;
} Entry;

/* The first row is the head. The first column holds names; the others hold figures, but for notes in the
 * last when `ends_with_notes`. */
typedef struct {
    const char *title;
    size_t column_count;
    bool ends_with_notes;
    VEC(Entry) entries;
} Table;

/* `head` ends with NULL. */
Table table_start(Arena *arena, const char *title, const char *const *head);
void table_put(Arena *arena, Table *table, Mark mark, const char *text);

static inline bool table_holds_figures(const Table *table, size_t column) {
    return column > 0 && !(table->ends_with_notes && column + 1 == table->column_count);
}

void table_print(Arena *arena, FILE *out, const Table *table);
