/* Fails each allocation in turn, through the public library. The linker routes our own calloc and realloc
 * here, and libxml2 is told to come here too. */
#include <libxml/xmlmemory.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/bits.h"
#include "portfolio/regatta.h"
#include "tests/support/fixture.h"
#include "tests/support/scratch_folder.h"

#define SEEDS TESTS_DIR "/fuzz/seeds/"

/* Allocations with numbers from `first_failure` to `last_failure` fail; they are numbered from 1. */
static atomic_size_t allocations, first_failure, last_failure;

static bool fails(void) {
    size_t number = ++allocations;
    return number >= first_failure && number <= last_failure;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : __real_calloc(count, size);
}

/* Spares CaDiCaL's buffer, which doubles from one int and is never checked. The sat lane guards that library
 * by probing for memory beforehand. */
void *__wrap_realloc(void *memory, size_t size) {
    return bit_count(size) != 1 && fails() ? NULL : __real_realloc(memory, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static void *xml_malloc(size_t size) {
    return fails() ? NULL : malloc(size);
}

typedef struct {
    const char *path;
    const char *options[3][2];
    const char *solution; /* to check, instead of solving */
} Task;

typedef struct {
    regatta_status status;
    regatta_answer answer;
    bool complete;
    long count;
    int64_t objective;
    size_t variables;
} Outcome;

static regatta_status perform(regatta_solver *solver, const Task *task) {
    regatta_status status = REGATTA_OK;
    for (size_t i = 0; status == REGATTA_OK && i < COUNT_OF(task->options) && task->options[i][0]; i++)
        status = regatta_set(solver, task->options[i][0], task->options[i][1]);
    if (status == REGATTA_OK)
        status = regatta_load(solver, task->path);
    if (status == REGATTA_OK && task->solution)
        return regatta_check(solver, task->solution);
    if (status == REGATTA_OK && task->options[0][0])
        status = regatta_solve(solver);
    const char *text;
    if (status == REGATTA_OK && regatta_get_result(solver)->has_solution)
        status = regatta_solution_text(solver, &text);
    return status;
}

static Outcome attempt(const Task *task, size_t first, size_t last) {
    allocations = 0;
    first_failure = first;
    last_failure = last;
    regatta_solver *solver = regatta_new();
    Outcome outcome = {.status = solver ? perform(solver, task) : REGATTA_NO_MEMORY};
    last_failure = 0;
    if (!solver)
        return outcome;
    if (outcome.status != REGATTA_OK && (outcome.status != REGATTA_NO_MEMORY || !*regatta_error(solver)))
        fail_msg("%s, allocation %zu: status %d, %s", task->path, first, outcome.status,
                 regatta_error(solver));
    const regatta_result *result = regatta_get_result(solver);
    outcome = (Outcome){outcome.status,    result->answer,
                        result->complete,  result->solutions ? strtol(result->solutions, NULL, 10) : 0,
                        result->objective, regatta_variable_count(solver)};
    regatta_free(solver);
    return outcome;
}

/* Short of memory, less may be known, but nothing false. */
static void assert_consistent(Outcome seen, Outcome right) {
    assert_int_equal(seen.variables, right.variables);
    assert_true(seen.answer == right.answer || seen.answer == REGATTA_UNKNOWN ||
                (seen.answer == REGATTA_SATISFIABLE && right.answer == REGATTA_OPTIMUM));
    if (seen.answer == REGATTA_OPTIMUM)
        assert_int_equal(seen.objective, right.objective);
    else if (seen.complete && right.complete)
        assert_int_equal(seen.count, right.count);
}

/* Each one alone, and for some also all that follow it. */
static void fail_every_allocation(const Task *task) {
    attempt(task, 0, 0); /* libxml2 allocates more the first time */
    Outcome right = attempt(task, 0, 0);
    assert_int_equal(right.status, REGATTA_OK);
    size_t refusals = 0;
    for (size_t number = 1, total = allocations; number <= total; number++) {
        Outcome seen = attempt(task, number, number);
        refusals += seen.status != REGATTA_OK;
        if (seen.status == REGATTA_OK)
            assert_consistent(seen, right);
        if (number % 8 == 0 && (seen = attempt(task, number, SIZE_MAX)).status == REGATTA_OK)
            assert_consistent(seen, right);
    }
    assert_true(refusals > 0);
}

TEST(reading_survives_every_failed_allocation) {
    (void)arena;
    static const char *const paths[] = {SEEDS "xcsp3/tables.xml",    SEEDS "xcsp3/templates.xml",
                                        SEEDS "xcsp3/languages.xml", SEEDS "xcsp3/symbols.xml",
                                        SEEDS "xcsp2/relations.xml", SEEDS "xcsp2/globals.xml",
                                        SEEDS "dimacs/plain.cnf"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        fail_every_allocation(&(Task){.path = paths[i]});
}

TEST(checking_survives_every_failed_allocation) {
    const char *solution =
        scratch_file(arena, scratch_folder(arena), "solution",
                     "<instantiation><list>s[] t</list><values>a b c b</values></instantiation>");
    fail_every_allocation(&(Task){SEEDS "xcsp3/symbols.xml", .solution = solution});
}

TEST(solving_survives_every_failed_allocation) {
    (void)arena;
    static const Task tasks[] = {
        {TESTS_DIR "/cases/overlapping-stars.xml", .options = {{"threads", "1"}, {"count"}}},
        {TESTS_DIR "/cases/overlapping-stars.xml",
         .options = {{"threads", "2"}, {"portfolio", "paper"}, {"count"}}},
        {TESTS_DIR "/cases/parity-needs-pwc.xml", .options = {{"threads", "1"}, {"config", "sat"}}},
        {SEEDS "xcsp3/counting.xml", .options = {{"threads", "2"}}},
    };
    for (size_t i = 0; i < COUNT_OF(tasks); i++)
        fail_every_allocation(&tasks[i]);
}

int main(void) {
    setenv("HWLOC_SYNTHETIC", "core:2 pu:1", 1); /* reading the real topology would take most of the time */
    xmlMemSetup(free, xml_malloc, __wrap_realloc, strdup);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_survives_every_failed_allocation),
        cmocka_unit_test(checking_survives_every_failed_allocation),
        cmocka_unit_test(solving_survives_every_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
