#include "runs/report/table.h"

#include "core/base/bits.h"
#include "runs/text.h"

Table table_start(Arena *arena, const char *title, const char *const *head) {
    Table table = {.title = title};
    for (; head[table.column_count]; table.column_count++)
        table_put(arena, &table, MARK_NONE, head[table.column_count]);
    return table;
}

void table_put(Arena *arena, Table *table, Mark mark, const char *text) {
    VEC_PUSH(arena, table->entries, (Entry){text, mark});
}

static void print_row(FILE *out, const Table *table, const Entry *row, const size_t *widths) {
    int gap = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        int slack = (int)(widths[column] - text_width(row[column].text));
        bool to_the_right = table_holds_figures(table, column);
        if (*row[column].text)
            fprintf(out, "%*s%s", gap + 2 + (to_the_right ? slack : 0), "", row[column].text);
        gap = !*row[column].text ? gap + 2 + slack : to_the_right ? 0 : slack;
    }
    putc('\n', out);
}

void table_print(Arena *arena, FILE *out, const Table *table) {
    size_t *widths = NEW(arena, size_t, table->column_count);
    for (size_t i = 0; i < table->entries.count; i++) {
        size_t *width = &widths[i % table->column_count];
        *width = MAX(*width, text_width(table->entries.items[i].text));
    }
    fprintf(out, "\n%s\n", table->title);
    for (size_t i = 0; i < table->entries.count; i += table->column_count)
        print_row(out, table, &table->entries.items[i], widths);
}
