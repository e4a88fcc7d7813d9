#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "portfolio/regatta.h"
#include "tests/support/fixture.h"

#define EXAMPLE(name) TESTS_DIR "/../runs/examples/" name

/* Variables that all differ, by forbidden rows. These helpers may run on any thread, so they assert
 * nothing: a failure shows in the result. */
static regatta_solver *pigeons(size_t count, int64_t holes, const char *threads) {
    regatta_solver *solver = regatta_new();
    int64_t equal[64];
    for (int64_t cell = 0; cell < 2 * holes; cell++)
        equal[cell] = cell / 2;
    for (size_t i = 0; i < count; i++) {
        char name[32];
        snprintf(name, sizeof name, "p%zu", i);
        regatta_add_range(solver, name, 0, holes - 1);
        for (size_t j = 0; j < i; j++)
            regatta_add_table(solver, (size_t[]){j, i}, 2, equal, (size_t)holes, REGATTA_FORBIDDEN);
    }
    regatta_set(solver, "threads", threads);
    return solver;
}

static void *count_permutations(void *right) {
    regatta_solver *solver = pigeons(6, 6, "2");
    regatta_set(solver, "count", NULL);
    *(bool *)right = regatta_solve(solver) == REGATTA_OK && regatta_get_result(solver)->complete &&
                     strcmp(regatta_get_result(solver)->solutions, "720") == 0;
    regatta_free(solver);
    return NULL;
}

static void a_problem_built_in_memory_is_solved_and_can_grow(void **state) {
    (void)state;
    regatta_solver *solver = regatta_new();
    assert_int_equal(regatta_add_variable(solver, "a", (int64_t[]){7, -5, 7, 1000000000000}, 4), REGATTA_OK);
    assert_int_equal(regatta_add_range(solver, "b", 1, 2), REGATTA_OK);
    assert_int_equal(regatta_add_range(solver, "idle", 0, 9), REGATTA_OK);
    size_t scope[] = {0, 1};
    regatta_add_table(solver, scope, 2, (int64_t[]){-5, REGATTA_ANY, 8, 1}, 2, REGATTA_ALLOWED);
    regatta_add_table(solver, scope + 1, 1, (int64_t[]){1}, 1, REGATTA_FORBIDDEN);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_true(regatta_value(solver, 0) == -5 && regatta_value(solver, 1) == 2);
    assert_true(regatta_value(solver, 2) == REGATTA_ANY && regatta_value(solver, 3) == REGATTA_ANY);
    const char *text = NULL;
    assert_int_equal(regatta_solution_text(solver, &text), REGATTA_OK);
    assert_non_null(strstr(text, "<values> -5 2 * </values>"));

    assert_int_equal(regatta_add_table(solver, scope, 1, NULL, 0, REGATTA_ALLOWED), REGATTA_OK);
    assert_false(regatta_get_result(solver)->has_solution);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_int_equal(regatta_get_result(solver)->answer, REGATTA_UNSATISFIABLE);
    assert_int_equal(regatta_solution_text(solver, &text), REGATTA_BAD_INPUT);
    assert_null(text);
    regatta_free(solver);
}

static void refused_additions_change_nothing(void **state) {
    (void)state;
    regatta_solver *solver = pigeons(2, 2, "1");
    assert_int_equal(regatta_add_range(solver, "p0", 0, 1), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_range(solver, "a<b", 0, 1), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_range(solver, NULL, 0, 1), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_range(solver, "z", 1, 0), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_range(solver, "z", 0, INT64_MAX), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_variable(solver, "z", NULL, 3), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_table(solver, (size_t[]){0}, 1, NULL, 1, REGATTA_ALLOWED),
                     REGATTA_BAD_INPUT);
    assert_int_equal(regatta_add_table(solver, (size_t[]){2}, 1, NULL, 0, REGATTA_ALLOWED),
                     REGATTA_BAD_INPUT);
    assert_string_equal(regatta_error(solver), "there is no variable number 2");
    regatta_set(solver, "count", NULL);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_string_equal(regatta_get_result(solver)->solutions, "2");
    regatta_free(solver);
}

static void a_problem_that_was_lost_is_not_solved(void **state) {
    (void)state;
    regatta_solver *solver = pigeons(2, 2, "1");
    assert_int_equal(regatta_load(solver, "no-such-file.xml"), REGATTA_IO);
    assert_int_equal(regatta_add_range(solver, "z", 0, 1), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_solve(solver), REGATTA_BAD_INPUT);
    assert_int_equal(regatta_load(solver, EXAMPLE("queens.xml")), REGATTA_OK);
    static int64_t zeros[1 << 18];
    regatta_set(solver, "memory", "1K");
    assert_int_equal(regatta_add_table(solver, (size_t[]){0}, 1, zeros, 1 << 18, REGATTA_ALLOWED),
                     REGATTA_NO_MEMORY);
    regatta_set(solver, "memory", "1G");
    assert_int_equal(regatta_solve(solver), REGATTA_BAD_INPUT);
    regatta_free(solver);
}

static bool take_three(regatta_solver *solver, void *context) {
    const char *name = NULL;
    int *taken = context;
    bool readable = regatta_variable_name(solver, 7, &name) == REGATTA_OK && strcmp(name, "q[7]") == 0 &&
                    regatta_value(solver, 7) != REGATTA_ANY;
    *taken += readable ? 1 : 100;
    return *taken < 3;
}

static void a_callback_reads_solutions_and_ends_the_solve(void **state) {
    (void)state;
    regatta_solver *solver = regatta_new();
    int taken = 0;
    regatta_on_solution(solver, take_three, &taken);
    regatta_set(solver, "all", NULL);
    assert_int_equal(regatta_load(solver, EXAMPLE("queens.xml")), REGATTA_OK);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_int_equal(taken, 3);
    assert_false(regatta_get_result(solver)->complete);
    assert_non_null(regatta_get_lane(solver, 0));
    regatta_free(solver);
}

static void *stop_soon(void *solver) {
    nanosleep(&(struct timespec){0, 30000000}, NULL);
    regatta_stop(solver);
    return NULL;
}

static void another_thread_or_the_timeout_stops_a_solve(void **state) {
    (void)state;
    regatta_solver *solver = pigeons(21, 20, "2");
    regatta_set(solver, "config", "ct");
    pthread_t stopper;
    assert_int_equal(pthread_create(&stopper, NULL, stop_soon, solver), 0);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    pthread_join(stopper, NULL);
    assert_int_equal(regatta_get_result(solver)->answer, REGATTA_UNKNOWN);
    regatta_set(solver, "timeout", "0.02");
    for (int again = 0; again < 2; again++) {
        assert_int_equal(regatta_solve(solver), REGATTA_OK);
        assert_true(regatta_get_result(solver)->solve_seconds >= 0.02);
    }
    regatta_free(solver);
}

static void an_early_stop_ends_only_the_next_call(void **state) {
    (void)state;
    regatta_solver *solver = regatta_new();
    regatta_stop(solver);
    assert_int_equal(regatta_load(solver, EXAMPLE("queens.xml")), REGATTA_STOPPED);
    assert_int_equal(regatta_load(solver, EXAMPLE("queens.xml")), REGATTA_OK);
    regatta_stop(solver);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_int_equal(regatta_get_result(solver)->answer, REGATTA_UNKNOWN);
    assert_int_equal(regatta_solve(solver), REGATTA_OK);
    assert_int_equal(regatta_get_result(solver)->answer, REGATTA_SATISFIABLE);
    regatta_free(solver);
}

static void two_solves_run_at_once(void **state) {
    (void)state;
    bool right[2] = {0};
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, count_permutations, &right[0]), 0);
    count_permutations(&right[1]);
    pthread_join(other, NULL);
    assert_true(right[0] && right[1]);
}

static void solves_run_inside_an_openmp_region_and_restore_the_binding(void **state) {
    (void)state;
    for (int levels = 1; levels <= 2; levels++) {
        omp_set_max_active_levels(levels);
        bool right[2] = {0};
#pragma omp parallel for num_threads(2)
        for (int i = 0; i < 2; i++) {
            cpu_set_t before, after;
            sched_getaffinity(0, sizeof before, &before);
            count_permutations(&right[i]);
            sched_getaffinity(0, sizeof after, &after);
            right[i] &= CPU_EQUAL(&before, &after);
        }
        assert_true(right[0] && right[1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_problem_built_in_memory_is_solved_and_can_grow),
        cmocka_unit_test(refused_additions_change_nothing),
        cmocka_unit_test(a_problem_that_was_lost_is_not_solved),
        cmocka_unit_test(a_callback_reads_solutions_and_ends_the_solve),
        cmocka_unit_test(another_thread_or_the_timeout_stops_a_solve),
        cmocka_unit_test(an_early_stop_ends_only_the_next_call),
        cmocka_unit_test(two_solves_run_at_once),
        cmocka_unit_test(solves_run_inside_an_openmp_region_and_restore_the_binding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
