#include "tests/support/fixture.h"

#include <stdlib.h>

typedef struct {
    void (*body)(Arena *arena);
    Arena *arena;
} Call;

static void call_body(void *context) {
    Call *call = context;
    call->body(call->arena);
}

void run_with_arena(void (*body)(Arena *arena)) {
    Job job = {0};
    Call call = {body, arena_create(&job)};
    assert_non_null(call.arena);
    Status status = job_run(&job, call_body, &call);
    arena_destroy(call.arena);
    if (status != STATUS_OK)
        fail_msg("the job failed at line %llu: %s", (unsigned long long)job.error.line, job.error.message);
}

uint32_t test_rounds(uint32_t usual) {
    const char *factor = getenv("REGATTA_TEST_ROUNDS");
    return usual * (factor ? (uint32_t)strtoul(factor, NULL, 10) : 1);
}
