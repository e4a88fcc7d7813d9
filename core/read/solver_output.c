#include "core/read/solver_output.h"

#include "core/read/lines.h"

static const char opening[] = "<instantiation", closing[] = "</instantiation>";

typedef struct {
    Arena *arena;
    const Model *model;
    PrintedSolution last;
    Buffer text, plain;
    uint64_t first_line, last_line;
    bool open, marked; /* the solution goes on; it stands on `v` lines */
    size_t numbers;
} Finder;

static const char *find(const Cursor *line, const char *word) {
    return memmem(line->at, (size_t)(line->end - line->at), word, strlen(word));
}

/* Some solvers colour their lines even in a file. */
static Cursor without_colours(Finder *finder, Cursor line) {
    if (!find(&line, "\x1b["))
        return line;
    finder->plain.count = 0;
    for (const char *at = line.at; at < line.end; at++) {
        if (*at != '\x1b')
            VEC_PUSH(finder->arena, finder->plain, *at);
        else
            while (at + 1 < line.end && *at != 'm')
                at++;
    }
    return cursor_over(line.job, buffer_text(&finder->plain), line.first_line);
}

static void begin(Finder *finder, const Cursor *line, bool is_xml, bool marked) {
    finder->text.count = finder->numbers = 0;
    finder->first_line = finder->last_line = line->first_line;
    finder->last.is_xml = is_xml;
    finder->marked = marked;
    finder->open = true;
}

static void append(Finder *finder, const Cursor *line, const char *end) {
    buffer_append_at_line(finder->arena, &finder->text, &finder->last_line,
                          (Text){line->at, (size_t)(end - line->at)}, line->first_line);
    VEC_PUSH(finder->arena, finder->text, ' ');
}

static void take_xml(Finder *finder, Cursor line, bool marked) {
    for (const char *start; (start = find(&line, opening)); line.at = start + 1)
        begin(finder, &line, true, marked);
    line.at -= !finder->text.count;
    const char *end = find(&line, closing);
    append(finder, &line, end ? end + strlen(closing) : line.end);
    finder->open = !end;
}

static void take_numbers(Finder *finder, Cursor line, bool marked) {
    if (!finder->open || finder->marked != marked)
        begin(finder, &line, false, marked);
    append(finder, &line, line.end);
    while (cursor_more(&line)) {
        bool zero = text_is(cursor_until(&line, ""), "0");
        finder->open = finder->model->format == FORMAT_DIMACS
                           ? !zero
                           : ++finder->numbers < finder->model->variables.count;
    }
}

static bool only_numbers(Cursor line) {
    while (cursor_more(&line) && starts_number(*line.at))
        line.at++;
    return line.at == line.end;
}

static void take_line(Finder *finder, Cursor line) {
    bool in_xml = finder->open && finder->last.is_xml;
    Cursor rest = line;
    Text mark = in_xml && !finder->marked ? text_of("") : cursor_until(&rest, "<");
    bool marked = text_is(mark, "v");
    if (!cursor_more(&line) || text_is(mark, "c"))
        return;
    if (text_is(mark, "o") && starts_number(cursor_peek(&rest))) {
        finder->last.cost = cursor_digits(&rest);
        finder->last.has_cost = true;
    } else if (find(&rest, opening) || (in_xml && marked == finder->marked)) {
        take_xml(finder, rest, marked);
    } else if (marked && cursor_more(&rest)) {
        take_numbers(finder, rest, true);
    } else if (!finder->marked && !finder->last.is_xml && only_numbers(line)) {
        take_numbers(finder, line, false);
    }
}

PrintedSolution find_last_solution(Arena *arena, const Model *model, Source *source) {
    Finder finder = {.arena = arena, .model = model};
    Lines lines = {.arena = arena, .decoder = decoder_create(arena, source), .next_line = 1};
    for (Cursor line; lines_next(&lines, &line);)
        take_line(&finder, without_colours(&finder, line));
    if (!finder.first_line)
        job_fail(arena->job, STATUS_BAD_INPUT, 0,
                 "no solution found: expected 'v' lines or an <instantiation>");
    finder.last.text = cursor_over(arena->job, buffer_text(&finder.text), finder.first_line);
    return finder.last;
}
