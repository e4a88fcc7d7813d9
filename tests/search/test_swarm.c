/* The swarm's program against the graph that it was compiled from, in every instruction set. */
#include "search/local/swarm/assembler.h"
#include "search/local/swarm/swarm.h"
#include "tests/search/local_trial.h"
#include "tests/support/random_network.h"

enum { LOOKS = 3, STEPS_PER_LOOK = 50 };

typedef struct {
    Mover mover;
    Random random;
    Isa isa;
    Swarm *swarm;
} Flock;

static void create_in_job(void *context) {
    Flock *flock = context;
    flock->swarm = swarm_create(&flock->mover, flock->isa);
}

/* NULL when there is nothing to walk, or the swarm declines. */
static Swarm *swarm_for(const Trial *trial, Isa isa) {
    Graph *graph = graph_create(trial->arena, trial->network);
    if (!graph || !graph->decision_count)
        return NULL;
    Flock *flock = COPY(trial->arena, Flock, (&(Flock){.random = {9}, .isa = isa}), 1);
    flock->mover = mover_create(graph, &flock->random);
    Status status = job_run(trial->arena->job, create_in_job, flock);
    assert_true(status == STATUS_OK || status == STATUS_TOO_LARGE);
    return flock->swarm;
}

static void assert_walkers_agree(Trial *trial, Swarm *swarm, Graph *fresh) {
    for (uint32_t walker = 0; walker < WALKERS; walker++) {
        const Index *indices = swarm_walker(swarm, walker);
        for (uint32_t i = 0; i < fresh->decision_count; i++)
            assert_true(graph_allows(fresh, fresh->decisions[i], indices[fresh->decisions[i]]));
        graph_recompute(fresh, indices);
        bool solves = !fresh->violated_count && !fresh->missed_count;
        assert_int_equal(swarm->machine.broken[walker] == 0, solves);
        trial->solved += solves;
        trial->satisfiable++;
    }
}

static void check_walkers(Trial *trial) {
    Swarm *swarm = swarm_for(trial, ISA_PORTABLE);
    if (!swarm)
        return;
    Graph *fresh = graph_create(trial->arena, trial->network);
    for (int look = 0; look < LOOKS; look++) {
        assert_walkers_agree(trial, swarm, fresh);
        if (look == 1 && trial->network->objective != NO_VAR) {
            Value cost = fresh->cells[trial->network->objective].value;
            Interval wanted =
                trial->network->maximize ? (Interval){cost, VALUE_LIMIT} : (Interval){-VALUE_LIMIT, cost};
            graph_recompute(swarm->graph, swarm_walker(swarm, 0));
            graph_aim(swarm->graph, wanted);
            graph_aim(fresh, wanted);
            swarm_aim(swarm);
        }
        for (int step = 0; step < STEPS_PER_LOOK; step++)
            swarm_step(swarm);
    }
    for (uint32_t number = 0; number < swarm->machine.program.count; number++)
        trial->kinds_met |= 1U << swarm->machine.program.operations[number].action;
}

TEST(a_walker_is_unbroken_just_when_the_graph_finds_no_violation) {
    Trial trial = {.random = {1}};
    for_random_models(arena, &trial, 1500, check_walkers);
    assert_int_equal(trial.kinds_met, low_bits(DO_MISSING + 1));
    assert_true(trial.solved > trial.satisfiable / 5 && trial.solved < trial.satisfiable / 5 * 4);
}

TEST(walkers_on_tables_agree_with_the_rows) {
    Random random = {2};
    uint32_t solutions = 0;
    for (uint32_t round = 0; round < test_rounds(200); round++) {
        Trial trial = {.arena = arena_child(arena)};
        trial.network =
            random_network(trial.arena, &random, &(NetworkShape){6, 5, 2, 7, 1, 3, 0.6, 0.4, 0.3, 0.3});
        Swarm *swarm = swarm_for(&trial, isa_best());
        for (int step = 0; swarm && step < STEPS_PER_LOOK; step++)
            swarm_step(swarm);
        for (uint32_t walker = 0; swarm && walker < WALKERS; walker++) {
            Index indices[6];
            graph_recompute(swarm->graph, swarm_walker(swarm, walker));
            for (Var x = 0; x < COUNT_OF(indices); x++)
                indices[x] = swarm->graph->cells[x].index;
            assert_int_equal(swarm->machine.broken[walker] == 0, network_allows(trial.network, indices));
            solutions += !swarm->machine.broken[walker];
        }
        arena_destroy(trial.arena);
    }
    assert_true(solutions > 1000);
}

static void check_instruction_sets(Trial *trial) {
    Swarm *plain = NULL;
    for (Isa isa = ISA_PORTABLE; isa < ISA_COUNT; isa++) {
        Swarm *swarm = isa_available(isa) ? swarm_for(trial, isa) : NULL;
        for (int step = 0; swarm && step < LOOKS * STEPS_PER_LOOK; step++)
            swarm_step(swarm);
        if (swarm && plain)
            assert_memory_equal(swarm->machine.registers, plain->machine.registers,
                                swarm->machine.program.count * sizeof(Register));
        plain = plain ? plain : swarm;
    }
    trial->solved += plain != NULL;
}

TEST(every_instruction_set_makes_the_same_walk) {
    Trial trial = {.random = {3}};
    for_random_models(arena, &trial, 600, check_instruction_sets);
    assert_true(trial.solved > 200);
}

TEST(a_table_becomes_a_formula_where_one_fits) {
    static const struct {
        int32_t entries[5];
        Action action;
    } cases[] = {{{2, 3, 4, ANY_ENTRY, 6}, DO_CLAMP},
                 {{ANY_ENTRY, 2, 1, 0, 0}, DO_CLAMP},
                 {{1, 0, ANY_ENTRY, 0, 1}, DO_FOLD},
                 {{0, 0, 1, 1, 0}, DO_INSIDE},
                 {{0, 5, 1, 5, 0}, DO_PLANES}};
    Assembler assembler = {.arena = arena, .scratch = arena};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(function_of(&assembler, cases[i].entries, 5).operation.action, cases[i].action);
}

TEST(a_permutation_stays_one) {
    enum { COUNT = 40 };
    Variable variables[COUNT];
    Var scope[COUNT];
    for (Var x = 0; x < COUNT; x++) {
        /* Some are narrower, so that not every swap is possible. */
        variables[x] = (Variable){.domain = domain_create(arena, NULL, &(Interval){x < 3, COUNT - 1}, 1)};
        scope[x] = x;
    }
    Constraint distinct = {.kind = CONSTRAINT_ALL_DIFFERENT, .arity = COUNT, .scope = scope};
    Trial trial = {.arena = arena,
                   .network = &(Network){COUNT, 1, variables, &distinct, .objective = NO_VAR}};
    Swarm *swarm = swarm_for(&trial, isa_best());
    Index first = swarm_walker(swarm, 0)[COUNT - 1];
    bool moved = false;
    for (int step = 0; step < 2000; step++) {
        swarm_step(swarm);
        moved |= swarm_walker(swarm, 0)[COUNT - 1] != first;
        assert_memory_equal(swarm->machine.broken, (int32_t[WALKERS]){0}, sizeof swarm->machine.broken);
    }
    assert_true(moved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walker_is_unbroken_just_when_the_graph_finds_no_violation),
        cmocka_unit_test(walkers_on_tables_agree_with_the_rows),
        cmocka_unit_test(every_instruction_set_makes_the_same_walk),
        cmocka_unit_test(a_table_becomes_a_formula_where_one_fits),
        cmocka_unit_test(a_permutation_stays_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
