#include <string.h>

#include "runs/compare/beaten.h"
#include "runs/compare/printed.h"
#include "runs/results/folder.h"
#include "runs/results/study.h"
#include "runs/text.h"
#include "tests/support/fixture.h"

static Record run_of(const char *solver, Outcome outcome, SolutionState solution) {
    return (Record){.instance = "a.xml",
                    .family = "f",
                    .hash = "1",
                    .solver = solver,
                    .command = "",
                    .outcome = outcome,
                    .detail = "",
                    .solution = solution,
                    .timeout = 10,
                    .version = "1",
                    .host = "h",
                    .processor = "p"};
}

static Record with_cost(Record record, Sense sense, int64_t cost) {
    record.sense = sense;
    record.objective = (Optional){cost, true};
    return record;
}

TEST(a_version_1_file_stays_readable) {
    size_t torn;
    Records records = folder_read(arena, TESTS_DIR "/runs/version-1", &torn);
    assert_int_equal(torn, 0);
    assert_int_equal(records.count, 30);
    const Record *first = records.items;
    assert_string_equal(first->instance, "parity/dubois-010.xml");
    assert_string_equal(first->solver, "auto");
    assert_int_equal(first->outcome, OUTCOME_UNSAT);
    Study study = study_build(arena, records);
    assert_int_equal(study.instance_count, 10);
    assert_int_equal(study.solver_count, 3);
    assert_int_equal(study.conflicts.count, 0);
}

TEST(a_record_survives_writing_and_reading) {
    Record record =
        with_cost(run_of("sat", OUTCOME_TIMEOUT, SOLUTION_CHECKED), SENSE_MAXIMIZE, INT64_MIN + 1);
    record.instance = "\"q\\ é.xml";
    record.wall_seconds = 12345.678901;
    const char *line = record_format(arena, &record);
    Records records = {0};
    assert_int_equal(records_parse(arena, &records, "r", line, strlen(line)), strlen(line));
    assert_string_equal(record_format(arena, records.items), line);
    assert_true(records.items->objective.value == INT64_MIN + 1 && !records.items->nodes.known);
    assert_true(records.items->wall_seconds == 12345.678901);
}

TEST(a_file_cut_anywhere_keeps_its_whole_lines) {
    Record record = run_of("sat", OUTCOME_UNSAT, SOLUTION_NONE);
    const char *line = record_format(arena, &record), *text = arena_format(arena, "%s%s", line, line);
    size_t length = strlen(line);
    for (size_t cut = 0; cut <= 2 * length; cut++) {
        Records records = {0};
        size_t sound = records_parse(arena, &records, "r", COPY(arena, char, text, cut), cut);
        assert_int_equal(records.count, (cut + 1) / length);
        assert_int_equal(sound, (cut + 1) % length ? cut / length * length : cut);
    }
}

typedef struct {
    Arena *arena;
    const char *text;
} Parse;

static void parse(void *context) {
    const Parse *request = context;
    records_parse(request->arena, &(Records){0}, "r", request->text, strlen(request->text));
}

TEST(damage_is_named_with_its_line) {
    static const char *const cases[][2] = {{"\n{\"format\":1,\"inst\n", "r:2: not a result"},
                                           {"my notes", "r:1: not a result"},
                                           {"[1]\n", "r:1: not a result"},
                                           {"{\"format\":2}\n", "r:1: written by a later version"},
                                           {"{\"format\":1}\n", "r:1: missing or wrong: instance"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(job_run(arena->job, parse, &(Parse){arena, cases[i][0]}), STATUS_BAD_INPUT);
        assert_memory_equal(arena->job->error.message, cases[i][1], strlen(cases[i][1]));
    }
}

static void expect_verdict(Arena *arena, Record claim, Record witness, size_t conflicts, bool wrong) {
    Study study = study_build(arena, (Records){(Record[]){claim, witness}, 2, 2});
    assert_int_equal(study.conflicts.count, conflicts);
    assert_int_equal(study_cell(&study, 0, 0)->wrong, wrong);
    assert_false(study_cell(&study, 0, 1)->wrong);
}

TEST(only_a_checked_solution_proves_an_answer_wrong) {
    Record unsat = run_of("a", OUTCOME_UNSAT, SOLUTION_NONE),
           late = run_of("b", OUTCOME_TIMEOUT, SOLUTION_CHECKED);
    expect_verdict(arena, unsat, run_of("b", OUTCOME_SAT, SOLUTION_CHECKED), 1, true);
    expect_verdict(arena, unsat, run_of("b", OUTCOME_SAT, SOLUTION_UNCHECKED), 1, false);
    expect_verdict(arena, unsat, run_of("b", OUTCOME_TIMEOUT, SOLUTION_NONE), 0, false);
    expect_verdict(arena, unsat, late, 1, true);
    Record optimum = with_cost(run_of("a", OUTCOME_OPTIMUM, SOLUTION_CHECKED), SENSE_NONE, 5);
    expect_verdict(arena, optimum, with_cost(late, SENSE_MINIMIZE, 4), 1, true);
    expect_verdict(arena, optimum, with_cost(late, SENSE_MINIMIZE, 6), 0, false);
    expect_verdict(arena, optimum, with_cost(late, SENSE_MAXIMIZE, 6), 1, true);
    expect_verdict(arena, optimum, with_cost(late, SENSE_MAXIMIZE, 5), 0, false);
    expect_verdict(arena, optimum, with_cost(run_of("b", OUTCOME_OPTIMUM, SOLUTION_CHECKED), SENSE_NONE, 4),
                   2, false);
}

TEST(names_become_printable) {
    assert_string_equal(text_printable(arena, "é€😀 a\n\x1b\x7f"), "é€😀 a\\x0a\\x1b\\x7f");
    assert_string_equal(
        text_printable(arena, "\xe9.\xc0\xaf.\xed\xa0\x80.\xc2\x9b.\xf8\x90\x80\x80.\xe2\x82"),
        "\\xe9.\\xc0\\xaf.\\xed\\xa0\\x80.\\xc2\\x9b.\\xf8\\x90\\x80\\x80.\\xe2\\x82");
}

TEST(coloured_output_is_read) {
    char output[] = "o 9\r\no -1,200  0.5\n\x1b[92ms OPTIMUM FOUND\x1b[0m \nv\x1b[0m <a>\nvalues\nv </a>\n"
                    "d WRONG DECISIONS\x1b[0m  791,551  (2 wrg/s)\nsolved\x1b[";
    Printed printed = printed_read(arena, output, strlen(output));
    assert_string_equal(printed.status, "OPTIMUM FOUND");
    assert_string_equal(printed.solution, "v <a>\nv </a>\n");
    assert_true(printed.objective.known && printed.objective.value == -1200);
    assert_int_equal(printed.nodes.value, 791551);
}

/* Whether the first of two solvers is beaten after these times, with 0 for unsolved. */
static bool is_beaten(Arena *arena, SolverKind rival, const double (*seconds)[2], size_t count) {
    Solvers solvers = {(Solver[]){{.kind = SOLVER_CONFIG}, {.kind = rival}}, 2, 2};
    Duel *duels = duels_create(arena, &solvers);
    for (size_t i = 0; i < count; i++)
        duels_add(
            duels, &solvers,
            (Score[]){{true, seconds[i][0] > 0, seconds[i][0]}, {true, seconds[i][1] > 0, seconds[i][1]}},
            i % 2);
    return duels_victor(duels, &solvers, 0);
}

TEST(a_config_is_beaten_by_three_clear_losses_and_nothing_else) {
    const double seconds[][2] = {{2, 1}, {0, 9}, {0.04, 0.001}, {0, 0}, {1, 0.01}, {1.5, 1}};
    assert_false(is_beaten(arena, SOLVER_CONFIG, seconds, 4));
    assert_true(is_beaten(arena, SOLVER_CONFIG, seconds, 5));
    assert_false(is_beaten(arena, SOLVER_OUTSIDE, seconds, 5));
    assert_false(is_beaten(arena, SOLVER_CONFIG, seconds, 6));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_version_1_file_stays_readable),
        cmocka_unit_test(a_record_survives_writing_and_reading),
        cmocka_unit_test(a_file_cut_anywhere_keeps_its_whole_lines),
        cmocka_unit_test(damage_is_named_with_its_line),
        cmocka_unit_test(only_a_checked_solution_proves_an_answer_wrong),
        cmocka_unit_test(names_become_printable),
        cmocka_unit_test(coloured_output_is_read),
        cmocka_unit_test(a_config_is_beaten_by_three_clear_losses_and_nothing_else)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
