/* The linker routes ccadical_add here, so that one call can last until the lane has stopped. */
#include <ccadical.h>
#include <unistd.h>

#include "search/sat/sat.h"
#include "tests/support/fixture.h"
#include "tests/support/random_network.h"

enum { MOST_NAPS = 20000, NAP_MICROSECONDS = 1000 };

static StopFlag stop;
static atomic_bool stalls_at_clause_end, stalled, released;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
void __real_ccadical_add(CCaDiCaL *solver, int literal);

void __wrap_ccadical_add(CCaDiCaL *solver, int literal) {
    if (!stop && stalls_at_clause_end == !literal) {
        stalled = true;
        stop = STOP_REQUEST;
        for (int naps = 0; !released && naps < MOST_NAPS; naps++)
            usleep(NAP_MICROSECONDS);
        stalled = false;
    }
    __real_ccadical_add(solver, literal);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static void run_for_good(void *search) {
    sat_run(search, UINT64_MAX);
}

TEST(a_stop_does_not_wait_for_a_new_variable_or_a_clause_to_be_stored) {
    const Network *network =
        random_network(arena, &(Random){1}, &(NetworkShape){9, 10, 4, 4, 2, 3, 0.7, 0, 0, 0});
    for (int at_end = 0; at_end < 2; at_end++) {
        stalls_at_clause_end = at_end;
        released = false;
        stop = 0;
        Arena *trial = arena_child(arena);
        SatSearch *search = sat_create(trial, network, 0, (NogoodSink){0});
        arena->job->stop = &stop;
        Status status = job_run(arena->job, run_for_good, search);
        arena->job->stop = NULL;
        bool left_behind = stalled;
        released = true;
        arena_destroy(trial);
        assert_int_equal(status, STATUS_STOPPED);
        assert_true(left_behind);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stop_does_not_wait_for_a_new_variable_or_a_clause_to_be_stored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
