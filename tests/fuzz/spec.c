#include "core/read/cursor.h"
#include "portfolio/config.h"
#include "tests/fuzz/harness.h"

typedef struct {
    Arena *arena;
    const char *spec;
} Formatting;

static void parse_and_format(void *context) {
    Formatting *formatting = context;
    Config config = config_parse(formatting->arena->job, formatting->spec);
    formatting->spec = config_format(formatting->arena, &config);
}

void fuzz_one(Arena *arena, Text input) {
    Formatting formatting = {arena, text_copy(arena, input)};
    parse_and_format(&formatting);
    const char *first = formatting.spec;
    demand(job_run(arena->job, parse_and_format, &formatting) == STATUS_OK &&
               strcmp(first, formatting.spec) == 0,
           "a formatted config parses back");
}
