/* Local search: its incremental state against recomputation, and its verdicts against the checker. */
#include "core/encode/lower.h"
#include "core/model/checker.h"
#include "search/local/local.h"
#include "search/local/moves.h"
#include "search/local/tables.h"
#include "tests/support/fixture.h"
#include "tests/support/random_model.h"
#include "tests/support/random_network.h"

enum {
    STATEMENT_KINDS = STATE_CIRCUIT + 1,
    CONSTRAINT_KINDS = CONSTRAINT_LOADS + 1,
    MOVES = 40,
    TICKS = 300000,
};

typedef struct {
    Random random;
    Sample sample;
    Arena *arena;
    const Network *network;
    Checker *checker;
    uint32_t kinds_met, satisfiable, solved;
} Trial;

static void lower_sample(void *context) {
    Trial *trial = context;
    trial->network = lower_model(trial->arena, trial->sample.model);
}

static void for_random_models(Arena *arena, Trial *trial, uint32_t rounds, void (*check)(Trial *trial)) {
    for (uint32_t i = 0; i < test_rounds(rounds); i++) {
        trial->arena = arena_child(arena);
        trial->sample = sample_create(trial->arena, &trial->random);
        sample_state(&trial->sample, (StatementKind)(i % STATEMENT_KINDS));
        if (!random_below(&trial->random, 3))
            sample_state(&trial->sample, (StatementKind)random_below(&trial->random, STATEMENT_KINDS));
        if (!random_below(&trial->random, 3))
            sample_set_goal(&trial->sample,
                            (GoalKind)(GOAL_SUM + random_below(&trial->random, GOAL_N_VALUES)));
        if (job_run(arena->job, lower_sample, trial) == STATUS_OK) {
            trial->checker = checker_create(trial->arena, trial->sample.model);
            check(trial);
        }
        arena_destroy(trial->arena);
    }
}

static Value assert_solution(const Trial *trial, const Index *indices) {
    const Network *network = trial->network;
    Value values[SAMPLE_VARIABLES];
    for (Var x = 0; x < SAMPLE_VARIABLES; x++)
        values[x] = domain_value(network->variables[x].domain, indices[x]);
    Verdict verdict = checker_check(trial->checker, values);
    if (!verdict.valid)
        fail_msg("%s", verdict.reason);
    if (network->objective == NO_VAR)
        return 0;
    assert_int_equal(verdict.objective, domain_value(network->variables[network->objective].domain,
                                                     indices[network->objective]));
    return network->maximize ? -verdict.objective : verdict.objective;
}

static double total_violation(const Graph *graph) {
    double total = 0;
    for (uint32_t number = 0; number < graph->node_count; number++)
        total += graph->nodes[number].violation;
    return total;
}

static void assert_as_recomputed(const Trial *trial, const Graph *graph, Graph *fresh, Index *indices) {
    for (Var x = 0; x < trial->network->variable_count; x++)
        indices[x] = graph->cells[x].index;
    graph_recompute(fresh, indices);
    for (Var x = 0; x < trial->network->variable_count; x++)
        assert_int_equal(graph->cells[x].value, fresh->cells[x].value);
    for (uint32_t number = 0; number < graph->node_count; number++)
        assert_true(graph->nodes[number].violation == fresh->nodes[number].violation);
    assert_int_equal(graph->violated_count, fresh->violated_count);
    if (!graph->violated_count)
        assert_solution(trial, indices);
}

static void check_moves(Trial *trial) {
    Random *random = &trial->random;
    Graph *graph = graph_create(trial->arena, trial->network);
    if (!graph || !graph->decision_count)
        return;
    Graph *fresh = graph_create(trial->arena, trial->network);
    Mover mover = mover_create(graph, random);
    Index *indices = NEW(trial->arena, Index, trial->network->variable_count);
    graph_recompute(graph, indices);
    for (int move = 0; move < MOVES; move++) {
        Wish wish = {graph->decisions[random_below(random, graph->decision_count)], ANY_OTHER};
        if (graph->violated_count && move % 2)
            wish = wish_to_repair(
                graph, random, &graph->nodes[graph->violated[random_below(random, graph->violated_count)]]);
        GraphMark mark = graph_mark(graph);
        double before = total_violation(graph);
        mover_try(&mover, wish);
        double after = total_violation(graph), error = after - before - graph->penalty;
        assert_true(before > 1e6 || after > 1e6 || (error < 1 / 8.0 && error > -1 / 8.0));
        if (random_below(random, 3))
            graph_commit(graph);
        else
            graph_undo(graph, mark);
        assert_as_recomputed(trial, graph, fresh, indices);
    }
    for (uint32_t c = 0; c < trial->network->constraint_count; c++)
        trial->kinds_met |= 1U << trial->network->constraints[c].kind;
}

TEST(moves_leave_what_recomputation_gives) {
    Trial trial = {.random = {1}};
    for_random_models(arena, &trial, 1500, check_moves);
    assert_int_equal(trial.kinds_met, low_bits(CONSTRAINT_KINDS));
}

static int64_t nearest_row(const Graph *graph, const Constraint *table) {
    int64_t least = table->arity;
    for (size_t row = 0; row < table->relation->rows.count; row++) {
        int64_t mismatches = 0;
        for (uint32_t column = 0; column < table->arity; column++) {
            int64_t cell = rows_get(&table->relation->rows, row, column);
            mismatches += cell != STAR && cell != graph->cells[table->scope[column]].index;
        }
        least = MIN(least, mismatches);
    }
    return least;
}

TEST(a_scan_measures_the_nearest_row) {
    Random random = {4};
    uint32_t distances_met = 0;
    for (uint32_t round = 0; round < test_rounds(40); round++) {
        Arena *scratch = arena_child(arena);
        Network *network =
            random_network(scratch, &random, &(NetworkShape){5, 1, 3, 5, 5, 5, 0.02, 0, 0.5, 0});
        Graph *graph = graph_create(scratch, network);
        TableStore store = {.arena = scratch};
        Node node = {.constraint = network->constraints,
                     .scan = scan_create(&store, network->constraints->relation)};
        for (int move = 0; graph && move < MOVES; move++) {
            Cell *cell = &graph->cells[random_below(&random, network->variable_count)];
            cell->index = (Index)random_below(&random, (uint64_t)cell->domain->size);
            int distance = scan_distance(graph, &node);
            assert_int_equal(distance, nearest_row(graph, node.constraint));
            distances_met |= 1U << distance;
        }
        arena_destroy(scratch);
    }
    assert_int_equal(distances_met & 15, 15);
}

TEST(a_permutation_is_also_rearranged_by_value) {
    enum { COUNT = 6 };
    static const Index start[COUNT] = {0, 4, 1, 5, 3, 2}, reversed[COUNT] = {3, 4, 2, 5, 0, 1};
    Variable variables[COUNT];
    for (Var x = 0; x < COUNT; x++)
        variables[x] = (Variable){.domain = domain_create(arena, NULL, &(Interval){0, COUNT - 1}, 1)};
    Constraint distinct = {
        .kind = CONSTRAINT_ALL_DIFFERENT, .arity = COUNT, .scope = (Var[]){0, 1, 2, 3, 4, 5}};
    Graph *graph = graph_create(arena, &(Network){COUNT, 1, variables, &distinct, .objective = NO_VAR});
    Random random = {5};
    Mover mover = mover_create(graph, &random);
    uint32_t reversals = 0;
    for (int move = 0; move < 200; move++) {
        graph_recompute(graph, start);
        mover_try(&mover, (Wish){0, 3});
        graph_commit(graph);
        assert_int_equal(graph->violated_count, 0);
        reversals += mover.recipe.shape == SHAPE_REVERSE_VALUES;
        for (Var x = 0; mover.recipe.shape == SHAPE_REVERSE_VALUES && x < COUNT; x++)
            assert_int_equal(graph->cells[x].index, reversed[x]);
    }
    assert_true(reversals > 0);
}

static void *create_search(const Trial *trial, uint64_t seed) {
    return local_searcher.create(&(SearchSetup){.base = {.arena = trial->arena, .network = trial->network},
                                                .settings = {.seed = seed}});
}

static void check_search(Trial *trial) {
    const Network *network = trial->network;
    void *search = create_search(trial, 7), *twin = create_search(trial, 7);
    Index *indices = NEW(trial->arena, Index, network->variable_count);
    Index *twins = NEW(trial->arena, Index, network->variable_count);
    Value best = INT64_MAX;
    for (int turn = 0; turn < 3 && (best == INT64_MAX || network->objective != NO_VAR); turn++) {
        Step step = local_searcher.run(search, TICKS, UINT64_MAX);
        assert_int_not_equal(step, STEP_EXHAUSTED);
        assert_int_equal(local_searcher.run(twin, TICKS, UINT64_MAX), step);
        assert_int_equal(local_searcher.progress(search).ticks, local_searcher.progress(twin).ticks);
        if (step != STEP_SOLUTION)
            continue;
        local_searcher.solution(search, indices);
        local_searcher.solution(twin, twins);
        assert_memory_equal(indices, twins, network->variable_count * sizeof *indices);
        Value cost = assert_solution(trial, indices);
        assert_true(cost < best);
        best = cost;
    }
    bool satisfiable = sample_count(&trial->sample) > 0;
    trial->satisfiable += satisfiable;
    trial->solved += satisfiable && best < INT64_MAX;
}

TEST(solutions_pass_the_checker_improve_and_repeat_for_a_seed) {
    Trial trial = {.random = {2}};
    for_random_models(arena, &trial, 500, check_search);
    assert_true(trial.satisfiable > 150);
    assert_true(trial.solved >= trial.satisfiable * 0.97);
}

static void check_guide_and_bound(Trial *trial) {
    const Network *network = trial->network;
    void *search = create_search(trial, 1), *guided = create_search(trial, 2),
         *bounded = create_search(trial, 1);
    if (local_searcher.run(search, TICKS, UINT64_MAX) != STEP_SOLUTION)
        return;
    Index *indices = NEW(trial->arena, Index, network->variable_count);
    local_searcher.solution(search, indices);
    Value cost = assert_solution(trial, indices);
    local_searcher.guide(guided, indices);
    assert_int_equal(local_searcher.run(guided, TICKS, UINT64_MAX), STEP_SOLUTION);
    assert_int_equal(local_searcher.progress(guided).nodes, 0);
    if (network->objective == NO_VAR)
        return;
    Index index = indices[network->objective];
    Literal no_better = {network->objective, network->maximize ? LITERAL_LE : LITERAL_GT,
                         index - !network->maximize};
    local_searcher.add_nogood(bounded, &no_better, 1);
    if (local_searcher.run(bounded, TICKS, UINT64_MAX) != STEP_SOLUTION)
        return;
    local_searcher.solution(bounded, indices);
    assert_true(assert_solution(trial, indices) < cost);
    trial->solved++;
}

TEST(a_guide_is_the_start_and_a_bound_is_beaten) {
    Trial trial = {.random = {3}};
    for_random_models(arena, &trial, 300, check_guide_and_bound);
    assert_true(trial.solved > 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moves_leave_what_recomputation_gives),
        cmocka_unit_test(a_scan_measures_the_nearest_row),
        cmocka_unit_test(a_permutation_is_also_rearranged_by_value),
        cmocka_unit_test(solutions_pass_the_checker_improve_and_repeat_for_a_seed),
        cmocka_unit_test(a_guide_is_the_start_and_a_bound_is_beaten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
