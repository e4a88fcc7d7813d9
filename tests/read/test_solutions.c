/* Printing solutions, and reading those of any solver. */
#include "core/base/bits.h"
#include "core/model/solution.h"
#include "core/read/cursor.h"
#include "core/read/solution.h"
#include "tests/support/fixture.h"
#include "tests/support/reading.h"

static const char xcsp3[] =
    "<instance><variables><array id='x' size='[2][2]'><domain for='x[0][] x[1][1]'>-1..3</domain></array>"
    "<var id='s' type='symbolic'>a b</var><var id='v'>0 1</var></variables>\n"
    "<constraints><intension>ne(s,a)</intension>\n<allDifferent>x[0][]</allDifferent></constraints>\n"
    "<objectives><minimize>add(x[0][0],x[1][1])</minimize></objectives></instance>";
static const char xcsp2[] =
    "<instance><domains><domain name='D'>0..2</domain></domains><variables>"
    "<variable name='A&amp;B' domain='D'/><variable name='q[1]' domain='D'/></variables>"
    "<constraints><constraint scope='A&amp;B q[1]' reference='global:allDifferent'/>"
    "</constraints></instance>";
static const char dimacs[] = "p cnf 4 2\n1 -2 0\n2 3 0\n";

typedef struct {
    Arena *arena;
    const Model *model;
    const char *printed;
    Verdict verdict;
} Check;

static void run_check(void *context) {
    Check *check = context;
    check->verdict = check_solution_from(check->arena, check->model,
                                         source_of_memory(check->arena, text_of(check->printed), 9));
}

static const char *outcome(Arena *arena, const char *instance, const char *printed) {
    Check check = {arena, model_of_text(arena, instance), .printed = printed};
    if (job_run(arena->job, run_check, &check) != STATUS_OK)
        return arena_format(arena, "solution:%lu: %s", arena->job->error.line, arena->job->error.message);
    if (!check.verdict.valid)
        return arena_format(arena, "instance:%lu: %s", check.verdict.line, check.verdict.reason);
    return arena_format(arena, "cost %ld", check.verdict.objective);
}

TEST(solutions_are_printed_and_read_back) {
    const char *text = solution_text(arena, model_of_text(arena, xcsp3), (Value[]){-1, 2, 3, 1, 77}, 2, true);
    assert_string_equal(text, "v <instantiation type=\"optimum\" cost=\"2\"> <list> x[][] s v </list> "
                              "<values> -1 2 * 3 b * </values> </instantiation>\n");
    assert_string_equal(outcome(arena, xcsp3, text), "cost 2");
    text = solution_text(arena, model_of_text(arena, xcsp2), (Value[]){2, 0}, 0, true);
    assert_string_equal(text, "v <instantiation type=\"solution\"> <list> A&amp;B q[1] </list> "
                              "<values> 2 0 </values> </instantiation>\n");
    assert_string_equal(outcome(arena, xcsp2, text), "cost 0");
    text = solution_text(arena, model_of_text(arena, dimacs), (Value[]){1, 1, 0, 77}, 0, false);
    assert_string_equal(text, "v 1 2 -3 -4 0\n");
    assert_string_equal(outcome(arena, dimacs, text), "cost 0");
}

TEST(long_dimacs_solutions_are_wrapped) {
    const char *instance = "p cnf 500 1\n-500 0\n";
    const char *text = solution_text(arena, model_of_text(arena, instance), NEW(arena, Value, 500), 0, false);
    for (const char *line = text; *line; line = strchr(line, '\n') + 1)
        assert_true(strncmp(line, "v ", 2) == 0 && strcspn(line, "\n") <= 80);
    assert_string_equal(outcome(arena, instance, text), "cost 0");
}

#define ASSIGN(values) "<instantiation><list>x[][] s</list><values>" values "</values></instantiation>"

TEST(any_solvers_output_is_judged) {
    static const char *const cases[][3] = {
        {xcsp3, ASSIGN("0 1 * 3 b"), "cost 3"},
        {xcsp3,
         "<?xml version='1.0'?>\n<instantiation>\n<list>\nv x[1][1] x[0][] s</list>\n<values>1x3 0 "
         "b</values>\n</instantiation>",
         "cost 2"},
        {xcsp3,
         "o 3\nv " ASSIGN(
             "0 1 * 3 b") "\no 1 0.5s\nv <instantiation cost='1'>\nc note\nv <list>x[][] s v</list>\r\n"
                          "v <values>0 1 * 1 b *x1</values> </instantiation>\ns OPTIMUM FOUND\n12\nc " ASSIGN(
                              "") "\n",
         "cost 1"},
        {xcsp3, "\x1b[92mv " ASSIGN("0 1 * 3 b") "\x1b[0m\n", "cost 3"},
        {xcsp3, ASSIGN("0 0 * 3 b") ASSIGN("0 1 * 2 b"), "cost 2"},
        {xcsp3, ASSIGN("1 1 * 3 b"),
         "instance:3: the allDifferent constraint does not hold with x[0][0]=1 x[0][1]=1"},
        {xcsp3, ASSIGN("0 1 * 3 a"), "instance:2: the intension constraint does not hold with s=a"},
        {xcsp3, ASSIGN("0 1 *x2 b"), "instance:0: x[1][1] has no value, but is constrained"},
        {xcsp3, ASSIGN("0 1 * 4 b"), "instance:0: x[1][1] has a value outside its domain"},
        {xcsp3, "o 2\nv " ASSIGN("0 1 * 3 b"), "instance:4: the cost is 3, not 2 as claimed"},
        {xcsp3, "<instantiation cost='0'><list>x[][] s</list><values>0 1 * 3 b</values></instantiation>",
         "instance:4: the cost is 3, not 0 as claimed"},
        {xcsp3, "c\n" ASSIGN("0 1 * 3"), "solution:2: there are 4 values for 5 variables"},
        {xcsp3, ASSIGN("0 1 * 3 b 0"), "solution:1: there are more values than the 5 variables"},
        {xcsp3, ASSIGN("0 1 * 3 1"), "solution:1: s cannot take an integer"},
        {xcsp3, ASSIGN("0 1 2 3 b"),
         "solution:1: a cell without a domain is given a value, where it needs *"},
        {xcsp3, "v <instantiation>\nc\nv <list>z</list><values/></instantiation>",
         "solution:3: 'z' is not a variable of the instance"},
        {xcsp3, "v " ASSIGN("0 1 * 3 b") "\nv <instantiation> <list>x[]",
         "solution:2: the file ends inside <list>, which opens on line 2"},
        {xcsp3, "s UNSATISFIABLE\n",
         "solution:0: no solution found: expected 'v' lines or an <instantiation>"},
        {xcsp2, "s SATISFIABLE\nv 1 1\nv 0\nv 2\n", "cost 0"},
        {xcsp2, "1 2\n", "cost 0"},
        {dimacs, "v -1 2 3 0\nv 1 2\nv -3\nv 0\n", "cost 0"},
        {dimacs, "SAT\n1 2 3 4 0\n", "cost 0"},
        {dimacs, "v -1 2 3 0\n", "instance:2: the clause constraint does not hold with x[1]=0 x[2]=1"},
        {dimacs, "v 1 2 0\n", "instance:0: x[3] has no value, but is constrained"},
        {dimacs, "v 1 2 3 -1 0\n", "solution:1: x[1] is given two values"},
        {dimacs, "v 1 2 5 0\n", "solution:1: literal 5 is beyond the instance's 4 variables"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(outcome(arena, cases[i][0], cases[i][1]), cases[i][2]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solutions_are_printed_and_read_back),
        cmocka_unit_test(long_dimacs_solutions_are_wrapped),
        cmocka_unit_test(any_solvers_output_is_judged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
