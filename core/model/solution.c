#include "core/model/solution.h"

#include <string.h>

enum { DIMACS_LINE_WIDTH = 72 };

typedef struct {
    Arena *arena;
    VEC(char) text;
} Writer;

static void put_bytes(Writer *writer, const char *bytes, size_t length) {
    VEC_RESERVE(writer->arena, writer->text, writer->text.count + length + 1);
    memcpy(writer->text.items + writer->text.count, bytes, length);
    writer->text.count += length;
    writer->text.items[writer->text.count] = '\0';
}

static void put(Writer *writer, const char *text) {
    put_bytes(writer, text, strlen(text));
}

static void put_escaped(Writer *writer, const char *text) {
    for (;;) {
        size_t plain = strcspn(text, "<>&");
        put_bytes(writer, text, plain);
        text += plain;
        if (!*text)
            return;
        put(writer, *text == '<' ? "&lt;" : *text == '>' ? "&gt;" : "&amp;");
        text++;
    }
}

/* Several times faster than printf, which shows when every solution is printed. */
static void put_number(Writer *writer, Value value) {
    char digits[24], *end = digits + sizeof digits, *first = end;
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do
        *--first = (char)('0' + magnitude % 10);
    while (magnitude /= 10);
    if (value < 0)
        *--first = '-';
    put_bytes(writer, first, (size_t)(end - first));
}

static void put_literals(Writer *writer, const Model *model, const Value *values) {
    size_t line_start = 0;
    put(writer, "v");
    for (size_t var = 0; var < model->variables.count; var++) {
        if (writer->text.count - line_start > DIMACS_LINE_WIDTH) {
            line_start = writer->text.count + 1;
            put(writer, "\nv");
        }
        put(writer, model->variables.items[var].used && values[var] ? " " : " -");
        put_number(writer, (Value)var + 1);
    }
    put(writer, " 0\n");
}

static void put_names(Writer *writer, const Model *model) {
    for (size_t d = 0; d < model->declarations.count; d++) {
        const Declaration *declaration = &model->declarations.items[d];
        put(writer, " ");
        put_escaped(writer, declaration->name);
        for (uint32_t i = 0; i < declaration->dimension_count; i++)
            put(writer, "[]");
    }
}

static void put_values(Writer *writer, const Model *model, const Value *values) {
    for (size_t d = 0; d < model->declarations.count; d++) {
        const Declaration *declaration = &model->declarations.items[d];
        for (size_t cell = 0; cell < declaration->cell_count; cell++) {
            Var var = declaration->cells[cell];
            put(writer, " ");
            if (var == NO_VAR || !model->variables.items[var].used)
                put(writer, "*");
            else if (declaration->symbolic)
                put_escaped(writer, model->symbols.items[values[var]]);
            else
                put_number(writer, values[var]);
        }
    }
}

const char *solution_text(Arena *arena, const Model *model, const Value *values, Value objective,
                          bool optimum) {
    Writer writer = {.arena = arena};
    if (model->format == FORMAT_DIMACS) {
        put_literals(&writer, model, values);
        return writer.text.items;
    }
    bool has_goal = model->goal.kind != GOAL_NONE;
    put(&writer, "v <instantiation type=\"");
    put(&writer, has_goal && optimum ? "optimum" : "solution");
    if (has_goal) {
        put(&writer, "\" cost=\"");
        put_number(&writer, objective);
    }
    put(&writer, "\"> <list>");
    put_names(&writer, model);
    put(&writer, " </list> <values>");
    put_values(&writer, model, values);
    put(&writer, " </values> </instantiation>\n");
    return writer.text.items;
}
