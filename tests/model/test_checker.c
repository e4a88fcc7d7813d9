#include <stdlib.h>
#include <string.h>

#include "core/base/bits.h"
#include "core/base/random.h"
#include "core/model/checker.h"
#include "tests/support/fixture.h"
#include "tests/support/reading.h"

static const char variables[] = "<array id='x' size='[4]'>-2..5</array>";

/* Values of x[0..3], with a comma between assignments. */
static const struct {
    const char *constraint, *accepted, *rejected;
} cases[] = {
    {"<intension>eq(add(x[0],x[1],1),x[2])</intension>", "1 2 4 0", "1 2 3 0"},
    {"<intension>ge(div(x[0],x[1]),0)</intension>", "-1 2 0 0", "1 0 0 0, -2 2 0 0"},
    {"<intension>in(x[0],1..3)</intension>", "1 0 0 0, 3 0 0 0", "0 0 0 0, 4 0 0 0"},
    {"<intension>notin(x[0],set(1,x[1]))</intension>", "2 3 0 0", "1 3 0 0, 3 3 0 0"},
    {"<intension reifiedBy='x[3]'>lt(x[0],x[1])</intension>", "0 1 0 1, 1 1 0 0", "0 1 0 0, 1 1 0 1"},
    {"<intension hreifiedFrom='x[3]'>lt(x[0],x[1])</intension>", "0 1 0 0", "1 1 0 1"},
    {"<intension hreifiedTo='x[3]'>lt(x[0],x[1])</intension>", "1 1 0 1", "0 1 0 0"},
    {"<extension><list>x[0..1]</list><supports>(1,*)(-2,3)</supports></extension>", "1 5 0 0, -2 3 0 0",
     "-2 2 0 0"},
    {"<extension><list>x[0] x[0]</list><conflicts>(1,1)(2,3)</conflicts></extension>", "2 3 0 0", "1 0 0 0"},
    {"<extension><list>x[0]</list><conflicts>0 2..3</conflicts></extension>", "1 0 0 0", "0 0 0 0, 3 0 0 0"},
    {"<extension type='hybrid-1'><list>x[0..1]</list><supports>(≠1,{2,4})(1,≤0)(﹥4,∁0..4)(﹤0,≥5)</supports>"
     "</extension>",
     "0 4 0 0, 1 0 0 0, 5 -1 0 0, -1 5 0 0", "1 2 0 0, 4 5 0 0, 5 0 0 0, 0 5 0 0"},
    {"<instantiation><list>x[1..3]</list><values>2x2 -1</values></instantiation>", "0 2 2 -1", "0 2 1 -1"},
    {"<clause>x[0] not(x[1])</clause>", "1 1 0 0, 0 0 0 0", "0 1 0 0"},
    {"<regular><list>x[]</list><transitions>(a,0,a)(a,0,b)(b,{1,2},c)(c,-1,c)</transitions><start>a</start>"
     "<final>c</final></regular>",
     "0 0 2 -1, 0 0 0 1", "0 0 0 0, 1 -1 -1 -1, 0 3 -1 -1"},
    {"<mdd><list>x[0..1]</list><transitions>(n,2,t)(r,0,n)(r,1,m)(m,3,t)</transitions></mdd>",
     "0 2 0 0, 1 3 0 0", "0 3 0 0, 2 2 0 0"},
    {"<allDifferent>x[0..2] abs(x[3])</allDifferent>", "0 1 -2 2", "0 1 2 -2"},
    {"<allDifferent><list>x[]</list><except>0</except></allDifferent>", "0 0 1 2", "0 1 1 2"},
    {"<allDifferent><list>x[0..1]</list><list>x[2..3]</list><except>(0,0)</except></allDifferent>",
     "1 1 1 2, 0 0 0 0", "0 1 0 1"},
    {"<allDifferent><matrix>(x[0],x[1])(x[2],x[3])</matrix><except>5</except></allDifferent>",
     "1 2 2 1, 5 5 5 1", "1 1 2 3, 1 2 3 2"},
    {"<allEqual>x[]</allEqual>", "2 2 2 2", "2 2 2 1"},
    {"<allEqual><list>x[]</list><except>0</except></allEqual>", "2 0 2 0", "2 0 1 0, 0 0 0 0"},
    {"<ordered><list>x[0..2]</list><lengths>2 x[3]</lengths><operator>le</operator></ordered>", "0 2 3 1",
     "0 1 3 1, 0 2 3 2"},
    {"<ordered case='strictlyDecreasing'>x[]</ordered>", "3 2 1 0", "3 2 2 0"},
    {"<lex><list>x[0..1]</list><list>x[2] 3</list><operator>lt</operator></lex>", "0 5 1 0, 1 2 1 0",
     "1 3 1 0, 2 0 1 0"},
    {"<lex><matrix>(x[0],x[1])(x[2],x[3])</matrix><operator>le</operator></lex>", "0 1 1 0",
     "1 0 1 1, 0 1 0 0"},
    {"<precedence><list>x[]</list><values>3 1 2</values></precedence>", "0 3 1 2, 3 3 0 0, 0 0 0 0",
     "1 3 0 0, 3 2 0 0"},
    {"<precedence><list>x[]</list><values covered='true'>3 1</values></precedence>", "3 0 1 0", "3 3 0 0"},
    {"<precedence>x[]</precedence>", "-2 -1 -2 0", "-2 0 -1 0"},
    {"<sum><list>x[0..1]</list><coeffs>2 x[2]</coeffs><condition>(eq,x[3])</condition></sum>", "1 -1 3 -1",
     "1 -1 3 0"},
    {"<sum><list>x[]</list><condition>(notin,2..4)</condition></sum>", "1 0 0 0, 1 1 1 2", "1 1 1 1"},
    {"<count><list>x[0..2]</list><values>1 x[3]</values><condition>(eq,2)</condition></count>",
     "1 2 0 2, 1 1 0 1", "1 0 0 1"},
    {"<nValues><list>x[]</list><except>0</except><condition>(in,{0,2})</condition></nValues>",
     "0 1 2 1, 0 0 0 0", "0 1 1 0"},
    {"<cardinality><list>x[0..2]</list><values closed='true'>0 1</values><occurs>x[3] 1..2</occurs>"
     "</cardinality>",
     "0 1 1 1", "0 1 2 1, 0 1 1 2, 1 1 1 0"},
    {"<minimum><list>x[0..2]</list><condition>(gt,x[3])</condition></minimum>", "3 1 2 0", "3 1 2 1"},
    {"<maximum><list startIndex='1'>x[0..2]</list><index rank='last'>x[3]</index>"
     "<condition>(eq,4)</condition></maximum>",
     "4 4 0 2", "4 4 0 1, 3 3 0 2"},
    {"<minimumArg><list>x[0..2]</list><condition>(eq,x[3])</condition></minimumArg>", "1 2 1 0, 1 2 1 2",
     "1 2 1 1"},
    {"<maximumArg rank='first'><list>x[0..2]</list><condition>(eq,x[3])</condition></maximumArg>", "1 2 2 1",
     "1 2 2 2"},
    {"<element><list startIndex='1'>x[0] 4 x[1]</list><index rank='first'>x[2]</index><value>x[3]</value>"
     "</element>",
     "0 1 2 4, 0 1 3 1", "4 1 2 4, 0 1 0 0, 0 1 4 1"},
    {"<element><list>x[0..2]</list><condition>(ge,4)</condition></element>", "0 5 0 0", "0 3 0 5"},
    {"<element><matrix startColIndex='1'>(1,2,3)(4,5,x[3])</matrix><index>x[0] "
     "x[1]</index><value>x[2]</value>"
     "</element>",
     "1 1 4 0, 1 3 0 0", "0 4 4 0, 0 1 2 0, 2 1 1 0"},
    {"<element reifiedBy='x[3]'><list>x[0..1]</list><value>x[2]</value></element>", "1 2 2 1, 1 2 3 0",
     "1 2 2 0, 1 2 3 1"},
    {"<channel>x[]</channel>", "2 1 0 3", "1 2 0 3, 4 1 2 3"},
    {"<channel><list startIndex='1'>x[0]</list><list startIndex='2'>x[1..3]</list></channel>", "3 1 1 0",
     "3 1 0 0, 1 1 1 1"},
    {"<channel><list startIndex='1'>x[0..2]</list><value>x[3]</value></channel>", "0 1 0 2",
     "0 1 0 1, 1 1 0 2, 0 0 0 0"},
    {"<noOverlap><origins>x[0..1]</origins><lengths>3 x[2]</lengths></noOverlap>", "0 3 1 0, 0 1 0 0",
     "0 2 1 0, 1 0 2 0"},
    {"<noOverlap zeroIgnored='false'><origins>x[0..1]</origins><lengths>3 0</lengths></noOverlap>", "0 0 0 0",
     "0 1 0 0"},
    {"<noOverlap><origins>(x[0],x[1])(x[2],x[3])</origins><lengths>(2,1)(2,2)</lengths></noOverlap>",
     "0 0 1 1, 0 0 2 0", "0 1 1 0"},
    {"<cumulative><origins>x[0..2]</origins><lengths>2 2 1</lengths><heights>2 1 2</heights>"
     "<condition>(le,x[3])</condition></cumulative>",
     "0 1 2 3, 0 2 4 2", "0 1 1 4, 0 1 3 2"},
    {"<cumulative><origins>x[0]</origins><lengths>x[1]</lengths><ends>x[2]</ends><heights>1</heights>"
     "<condition>(le,x[3])</condition></cumulative>",
     "1 2 3 1, 1 0 1 0", "1 2 4 1, 1 0 1 -1"},
    {"<binPacking><list>x[]</list><sizes>1 2 3 4</sizes><condition>(eq,5)</condition></binPacking>",
     "0 3 3 0", "0 3 3 1"},
    {"<binPacking><list>x[0..2]</list><sizes>1 2 3</sizes><limits>3 4</limits></binPacking>", "1 0 1 0",
     "0 1 1 0, 0 0 2 0"},
    {"<binPacking><list>x[0..1]</list><sizes>1 2</sizes><loads>x[2..3]</loads></binPacking>", "1 1 0 3",
     "1 1 1 3"},
    {"<binPacking><list>x[0..1]</list><sizes>1 2</sizes><conditions startIndex='1'>(ge,2)(le,1)</conditions>"
     "</binPacking>",
     "2 1 0 0", "1 2 0 0"},
    {"<knapsack><list>x[0..1]</list><weights>2 3</weights><condition>(le,7)</condition><profits>1 4</profits>"
     "<condition>(ge,x[2])</condition></knapsack>",
     "2 1 5 0", "1 2 5 0, 3 0 4 0"},
    {"<flow><list>x[0..2]</list><balance>3 0 -3</balance><arcs>(1,2)(2,3)(1,3)</arcs></flow>", "1 1 2 0",
     "1 2 2 0, 1 1 1 0"},
    {"<flow><list>x[0..1]</list><balance>2 -2</balance><arcs>(0,1)(0,1)</arcs><weights>1 2</weights>"
     "<condition>(le,x[2])</condition></flow>",
     "1 1 3 0", "0 2 3 0, 0 1 3 0"},
    {"<circuit>x[]</circuit>", "1 2 3 0, 2 1 0 3", "1 0 3 2, 0 1 2 3, 1 2 1 3, 1 1 2 3, 1 2 3 4"},
    {"<circuit><list startIndex='1'>x[0..2]</list><size>x[3]</size></circuit>", "2 1 3 2", "2 3 1 2"},
};

static void assert_verdicts(Checker *checker, const char *constraint, const char *list, bool expected) {
    for (char *at = (char *)list; *at; at += *at == ',') {
        const char *start = at;
        Value values[4];
        for (size_t i = 0; i < COUNT_OF(values); i++)
            values[i] = strtol(at, &at, 10);
        Verdict verdict = checker_check(checker, values);
        if (verdict.valid != expected || (!expected && verdict.line != 3))
            fail_msg("%s is wrong on %.*s: %s", constraint, (int)(at - start), start, verdict.reason);
    }
}

TEST(each_kind_accepts_and_rejects) {
    uint64_t kinds = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Model *model = model_of_text(arena, xcsp3_text(arena, variables, cases[i].constraint));
        Checker *checker = checker_create(arena, model);
        assert_verdicts(checker, cases[i].constraint, cases[i].accepted, true);
        assert_verdicts(checker, cases[i].constraint, cases[i].rejected, false);
        for (size_t s = 0; s < model->statements.count; s++)
            kinds |= bit(model->statements.items[s].kind);
    }
    assert_int_equal(kinds, low_bits(STATE_CIRCUIT + 1));
}

static Verdict verdict_on(Arena *arena, const char *sections, const Value *values) {
    const char *text =
        arena_format(arena, "<instance><variables>%s</variables>%s</instance>", variables, sections);
    return checker_check(checker_create(arena, model_of_text(arena, text)), values);
}

TEST(objectives_are_evaluated) {
    static const struct {
        const char *goal;
        Value cost;
    } goals[] = {
        {"<minimize>x[1]</minimize>", -2},
        {"<maximize>dist(x[0],x[1])</maximize>", 5},
        {"<minimize type='sum'><list>x[]</list><coeffs>1 2 x[0] 0</coeffs></minimize>", 8},
        {"<minimize type='product'>x[]</minimize>", -90},
        {"<maximize type='minimum'><list>x[]</list><coeffs>1 1 1 -1</coeffs></maximize>", -5},
        {"<minimize type='maximum'>x[0] neg(x[3])</minimize>", 3},
        {"<minimize type='nValues'>x[]</minimize>", 3},
    };
    for (size_t i = 0; i < COUNT_OF(goals); i++) {
        Verdict verdict = verdict_on(arena, arena_format(arena, "<objectives>%s</objectives>", goals[i].goal),
                                     (Value[]){3, -2, 3, 5});
        assert_true(verdict.valid);
        assert_int_equal(verdict.objective, goals[i].cost);
    }
}

TEST(a_reason_names_the_constraint_and_its_values) {
    const char *distinct = "<constraints><allDifferent>x[1..2]</allDifferent></constraints>";
    assert_string_equal(verdict_on(arena, distinct, (Value[]){99, 1, 1, 99}).reason,
                        "the allDifferent constraint does not hold with x[1]=1 x[2]=1");
    assert_string_equal(verdict_on(arena, distinct, (Value[]){0, 6, 1, 0}).reason,
                        "x[1]=6 is outside its domain");
    assert_string_equal(
        verdict_on(arena, "<objectives><minimize>pow(x[0],99)</minimize></objectives>", (Value[]){2, 0, 0, 0})
            .reason,
        "the objective overflows 64 bits with x[0]=2");
}

TEST(sums_do_not_wrap) {
    const char *sum = "<constraints><sum><list>x[0..1]</list><coeffs>2305843009213693951x2</coeffs>"
                      "<condition>(gt,0)</condition></sum></constraints>";
    assert_true(verdict_on(arena, sum, (Value[]){4, 4, 0, 0}).valid);
}

/* Enough checks to pass from scanning to the index, with and without stars, in each cell width. */
TEST(indexed_tables_answer_as_their_rows_do) {
    enum { SIZE = 12, TUPLES = SIZE * SIZE * SIZE };
    for (unsigned round = 0; round < 8; round++) {
        Random random = {round};
        Value scale = (Value[]){1, 100, 100000, 10000000000}[round % 4];
        bool listed[TUPLES] = {0};
        const char *rows = "";
        for (int r = 0; r < 200; r++) {
            Value tuple = (Value)random_below(&random, TUPLES);
            bool star = round >= 4 && r % 10 == 0;
            for (Value last = 0; last < SIZE; last++)
                listed[tuple - tuple % SIZE + last] |= star || last == tuple % SIZE;
            rows =
                arena_format(arena, "%s(%ld,%ld,%s)", rows, tuple / SIZE / SIZE * scale, tuple / SIZE % SIZE,
                             star ? "*" : arena_format(arena, "%ld", -(tuple % SIZE)));
        }
        const char *table =
            arena_format(arena, "<extension><list>x[]</list><supports>%s</supports></extension>", rows);
        Checker *checker = checker_create(
            arena,
            model_of_text(arena,
                          xcsp3_text(arena, "<array id='x' size='[3]'>-200..999999999999</array>", table)));
        for (Value tuple = 0; tuple < TUPLES; tuple++) {
            Value values[] = {tuple / SIZE / SIZE * scale, tuple / SIZE % SIZE, -(tuple % SIZE)};
            assert_int_equal(checker_check(checker, values).valid, listed[tuple]);
            values[1] += 256; /* the same in its low byte */
            assert_false(checker_check(checker, values).valid);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_accepts_and_rejects),
        cmocka_unit_test(objectives_are_evaluated),
        cmocka_unit_test(a_reason_names_the_constraint_and_its_values),
        cmocka_unit_test(sums_do_not_wrap),
        cmocka_unit_test(indexed_tables_answer_as_their_rows_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
