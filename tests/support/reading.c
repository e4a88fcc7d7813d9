#include "tests/support/reading.h"

#include "core/model/checker.h"
#include "core/read/cursor.h"
#include "core/read/read.h"
#include "tests/support/fixture.h"

const char *xcsp3_text(Arena *arena, const char *variables, const char *constraints) {
    return arena_format(arena,
                        "<instance format='XCSP3' type='CSP'>\n<variables>%s</variables>\n"
                        "<constraints>%s</constraints>\n</instance>\n",
                        variables, constraints);
}

Model *model_of_bytes(Arena *arena, Text bytes, size_t piece_bytes) {
    return read_model_from(arena, source_of_memory(arena, bytes, piece_bytes));
}

Model *model_of_text(Arena *arena, const char *text) {
    return model_of_bytes(arena, text_of(text), 1 << 16);
}

typedef struct {
    Arena *arena;
    Text bytes;
    size_t piece_bytes;
} Attempt;

static void attempt_reading(void *context) {
    const Attempt *attempt = context;
    model_of_bytes(attempt->arena, attempt->bytes, attempt->piece_bytes);
}

Error error_of_bytes(Arena *arena, Text bytes, size_t piece_bytes) {
    Attempt attempt = {arena_child(arena), bytes, piece_bytes};
    Error error =
        job_run(arena->job, attempt_reading, &attempt) == STATUS_OK ? (Error){0} : arena->job->error;
    arena_destroy(attempt.arena);
    return error;
}

void assert_refused(Arena *arena, const char *text, Status status, uint64_t line, const char *cause) {
    for (size_t piece_bytes = 5; piece_bytes < 1 << 20; piece_bytes *= 200) {
        Error error = error_of_bytes(arena, text_of(text), piece_bytes);
        if (error.status != status || error.line != line || !strstr(error.message, cause))
            fail_msg("expected status %d, line %llu, '%s'; got status %d, line %llu, '%s' for\n%.600s",
                     status, (unsigned long long)line, cause, error.status, (unsigned long long)error.line,
                     error.message, text);
    }
}

static uint64_t count_from(const Model *model, Checker *checker, Value *values, size_t var) {
    while (var < model->variables.count && !model->variables.items[var].used)
        var++;
    if (var == model->variables.count)
        return checker_check(checker, values).valid;
    const Domain *domain = model->variables.items[var].domain;
    uint64_t count = 0;
    for (Index index = 0; index < domain->size; index++) {
        values[var] = domain_value(domain, index);
        count += count_from(model, checker, values, var + 1);
    }
    return count;
}

uint64_t count_checked_solutions(Arena *arena, const Model *model) {
    return count_from(model, checker_create(arena, model), NEW(arena, Value, model->variables.count), 0);
}
