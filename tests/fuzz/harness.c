#include "tests/fuzz/harness.h"

#include <stdio.h>
#include <stdlib.h>

/* A short input may rightly describe millions of variables; those runs would be slow and show nothing. */
enum { BUDGET_BYTES = 1 << 20 };

typedef struct {
    Arena *arena;
    Text input;
} Run;

void demand(bool holds, const char *what) {
    if (holds)
        return;
    fprintf(stderr, "broken: %s\n", what);
    abort();
}

static void run_one(void *context) {
    const Run *run = context;
    fuzz_one(run->arena, run->input);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Budget budget = {.limit = BUDGET_BYTES};
    Job job = {.budget = &budget};
    Run run = {arena_create(&job), {(const char *)bytes, size}};
    Status status = job_run(&job, run_one, &run);
    demand(status == STATUS_OK || (status != STATUS_INTERNAL && job.error.message[0]),
           "a refusal has a cause");
    arena_destroy(run.arena);
    demand(budget.used == 0, "all memory is given back");
    return 0;
}
