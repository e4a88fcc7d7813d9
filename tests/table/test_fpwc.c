/* The fPWC engines, in every instruction set, against the definition of fPWC and against each other. */
#include "core/engine/var.h"
#include "core/table/builders.h"
#include "tests/support/fixpoint_walk.h"
#include "tests/support/fixture.h"
#include "tests/support/naive_pairwise.h"
#include "tests/support/random_network.h"
#include "tests/support/table_network.h"

static EngineBuilder *const builders[] = {build_pw_ct,      build_strfde,   build_strfde_ori, build_ct_fde,
                                          build_strbit_fde, build_str2_fde, build_auto_fde};

static size_t build_all(Arena *arena, const Network *network, Engine **engines) {
    Cache *cache = cache_create(arena);
    Arena *lanes = arena_child(arena);
    size_t count = 0;
    for (Isa isa = 0; isa < ISA_COUNT; isa++)
        for (size_t b = 0; b < COUNT_OF(builders) && isa_available(isa); b++)
            engines[count++] = builders[b](&(Setup){lanes, cache, network, isa});
    return count;
}

static bool filter_by_fpwc(const void *naive, bool **present) {
    return naive_fpwc(naive, present);
}

static void check_fixpoints(Arena *parent, NetworkShape shape, uint64_t seeds) {
    uint64_t walks = 0;
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        Arena *arena = arena_child(parent);
        Random random = {seed};
        const Network *network = random_network(arena, &random, &shape);
        Walk walk = {arena, &random, network, filter_by_fpwc, naive_pairwise_create(arena, network), {0}, 0};
        walk.count = build_all(arena, network, walk.engines);
        for (size_t e = 0; e < walk.count; e++)
            assert_int_equal(walk.engines[e]->gac_only_tables, 0);
        walks += walk_fixpoints(&walk, 6);
        arena_destroy(arena);
    }
    assert_true(4 * walks >= seeds);
}

TEST(small_tables_of_every_form) {
    check_fixpoints(arena, (NetworkShape){6, 6, 1, 4, 1, 4, 0.6, 0.3, 0.3, 0.4}, 140);
    check_fixpoints(arena, (NetworkShape){7, 12, 2, 3, 3, 5, 0.75, 0.2, 0.1, 0.4}, 40);
}

TEST(ternary_tables_that_share_pairs) {
    check_fixpoints(arena, (NetworkShape){10, 12, 2, 5, 3, 3, 0.6, 0.3, 0.1, 0.2}, 60);
}

TEST(tables_of_several_blocks) {
    check_fixpoints(arena, (NetworkShape){5, 5, 11, 14, 3, 3, 0.3, 0.1, 0, 0.2}, 5);
    check_fixpoints(arena, (NetworkShape){5, 6, 9, 12, 3, 3, 0.2, 0, 0, 0}, 6);
}

TEST(factor_domains_of_several_blocks) {
    check_fixpoints(arena, (NetworkShape){6, 3, 5, 6, 5, 5, 0.3, 0, 0, 0}, 3);
}

TEST(wide_plain_domains) {
    check_fixpoints(arena, (NetworkShape){3, 4, 60, 80, 2, 2, 0.2, 0, 0, 0}, 3);
}

/* Returns the visit that all the engines agree on. `adaptive` need only find as many solutions. */
static Visit common_visit(Arena *arena, const Network *network, uint32_t gac_only) {
    Engine *engines[WALK_ENGINES];
    size_t count = build_all(arena, network, engines);
    Visit first = {0};
    for (size_t e = 0; e < count; e++) {
        assert_int_equal(engines[e]->gac_only_tables, gac_only);
        Visit visit = visit_tree(engines[e], network, UINT64_MAX);
        first = e ? first : visit;
        assert_memory_equal(&visit, &first, sizeof visit);
    }
    Setup setup = {arena_child(arena), cache_create(arena), network, ISA_PORTABLE};
    for (; setup.isa < ISA_COUNT && isa_available(setup.isa); setup.isa++)
        assert_int_equal(visit_tree(build_adaptive(&setup), network, UINT64_MAX).solutions, first.solutions);
    return first;
}

/* With `max_size`, the values are strewn over larger domains. */
static void check_trees(Arena *parent, NetworkShape shape, uint32_t min_size, uint32_t max_size,
                        uint32_t seeds) {
    uint64_t solutions = 0, failures = 0;
    for (uint64_t seed = 1; seed <= test_rounds(seeds); seed++) {
        Arena *arena = arena_child(parent);
        Random random = {seed};
        const Network *network = random_network(arena, &random, &shape);
        Visit visit = common_visit(
            arena, max_size ? stretched_network(arena, &random, network, min_size, max_size) : network, 0);
        assert_int_equal(visit.solutions, enumerate_network(arena, network));
        solutions += visit.solutions;
        failures += visit.failures;
        arena_destroy(arena);
    }
    assert_true(solutions > 0 && failures > seeds);
}

TEST(same_tree_and_exact_counts) {
    check_trees(arena, (NetworkShape){8, 14, 3, 4, 2, 4, 0.65, 0.3, 0.2, 0.3}, 0, 0, 20);
    check_trees(arena, (NetworkShape){6, 9, 8, 9, 3, 3, 0.33, 0, 0, 0}, 0, 0, 2);
}

TEST(pair_masks_of_mixed_row_lengths) {
    check_trees(arena, (NetworkShape){9, 14, 6, 7, 3, 3, 0.36, 0, 0, 0}, 7, 32, 4);
    check_trees(arena, (NetworkShape){13, 20, 3, 3, 3, 3, 0.55, 0, 0, 0}, 3, 12, 10);
}

TEST(lists_of_packed_and_of_numbered_rows) {
    NetworkShape shape = {10, 8, 3, 3, 4, 5, 0.36, 0, 0, 0};
    check_trees(arena, shape, 3, 16, 5);
    check_trees(arena, shape, 50, 140, 5);
}

/* Passes over loose tables remove next to nothing, so `adaptive` stops making them. */
TEST(adaptive_skips_what_does_not_pay) {
    const Network *network =
        random_network(arena, &(Random){1}, &(NetworkShape){20, 60, 20, 20, 3, 3, 0.37, 0, 0, 0});
    Setup setup = {arena_child(arena), cache_create(arena), network, isa_best()};
    Engine *full = build_auto_fde(&setup), *adaptive = build_adaptive(&setup);
    assert_int_equal(visit_tree(full, network, 500).nodes, visit_tree(adaptive, network, 500).nodes);
    assert_true(2 * adaptive->ticks < full->ticks);
}

TEST(adaptive_never_skips_tiny_tables) {
    for (uint64_t seed = 1; seed <= 4; seed++) {
        NetworkShape shape = {40, 130, 2, 2, 3, 3 + (uint32_t)seed % 2, 0.86, 0, 0, 0};
        const Network *network = random_network(arena, &(Random){seed}, &shape);
        Setup setup = {arena_child(arena), cache_create(arena), network, isa_best()};
        Engine *full = build_auto_fde(&setup), *adaptive = build_adaptive(&setup);
        assert_int_equal(visit_tree(full, network, 2000).nodes, visit_tree(adaptive, network, 2000).nodes);
        assert_int_equal(full->ticks, adaptive->ticks);
    }
}

/* Two tables of 2^18 rows each, which say that 19 bits have an even sum. One may say odd instead. */
TEST(adaptive_lists_long_tables_only_if_they_disagree_at_the_root) {
    enum { BITS = 19 };
    for (uint32_t odd = 0; odd < 2; odd++) {
        Arena *trial = arena_child(arena);
        Sketch *sketch = sketch_create(trial, BITS, NULL, 2);
        Var scope[BITS];
        for (Var x = 0; x < BITS; x++)
            scope[x] = x;
        for (uint32_t table = 0; table < 2; table++) {
            RowsBuilder rows = rows_begin(trial, BITS);
            for (Word code = 0; code < bit(BITS); code++) {
                Index row[BITS];
                for (uint32_t x = 0; x < BITS; x++)
                    row[x] = (Index)(code >> x & 1);
                if (bit_count(code) % 2 == (table & odd))
                    rows_add(&rows, row);
            }
            sketch_table(sketch, BITS, scope, 0, NULL)->rows = rows_finish(&rows);
        }
        const Network *network = &sketch->network;
        Setup setup = {arena_child(trial), cache_create(trial), network, isa_best()};
        Engine *plain = build_auto(&setup), *adaptive = build_adaptive(&setup);
        assert_true(has_costly_lists(network));
        assert_int_equal(visit_tree(plain, network, 50).nodes, 50);
        assert_int_equal(visit_tree(adaptive, network, 50).nodes, odd ? 0 : 50);
        assert_int_equal(adaptive->ticks, odd ? 0 : plain->ticks);
        arena_destroy(trial);
    }
}

TEST(figure_2_is_solved_at_the_root) {
    const Network *network = figure_2_network(arena);
    Engine *engines[WALK_ENGINES];
    for (size_t e = build_all(arena, network, engines); e-- > 0;) {
        assert_true(engine_start(engines[e]));
        for (Var x = 0; x < 2; x++)
            assert_true(var_fixed(engines[e], x) && var_low(engines[e], x) == 0);
    }
    Engine *gac = build_ct(&(Setup){arena_child(arena), cache_create(arena), network, isa_best()});
    assert_true(engine_start(gac));
    assert_int_equal(var_size(gac, 0) * var_size(gac, 1), 4);
}

TEST(disjoint_projections_are_refuted_before_any_propagator) {
    Sketch *sketch = sketch_create(arena, 4, NULL, 2);
    sketch_table(sketch, 3, (Var[]){0, 1, 2}, 2, (int64_t[]){0, 0, STAR, 1, 1, STAR});
    sketch_table(sketch, 3, (Var[]){0, 1, 3}, 2, (int64_t[]){0, 0, STAR, 1, 1, STAR})->forbidden = true;
    Engine *engines[WALK_ENGINES];
    for (size_t e = build_all(arena, &sketch->network, engines); e-- > 0;)
        assert_true(engines[e]->refuted && engines[e]->propagators.count == 0);
}

TEST(a_huge_forbidden_table_keeps_gac_and_is_counted) {
    Sketch *sketch = sketch_create(arena, 4, NULL, 50);
    sketch_table(sketch, 4, (Var[]){0, 1, 2, 3}, 1, (int64_t[]){0, 0, 1, 1})->forbidden = true;
    sketch_table(sketch, 3, (Var[]){0, 1, 2}, 2, (int64_t[]){0, 0, 1, 2, 3, 4});
    sketch_table(sketch, 3, (Var[]){0, 1, 3}, 3, (int64_t[]){0, 0, 1, 0, 0, 2, 2, 3, 5});
    assert_int_equal(common_visit(arena, &sketch->network, 1).solutions, 2);
}

TEST(a_global_constraint_beside_the_tables) {
    Sketch *sketch = sketch_create(arena, 4, NULL, 4);
    sketch_table(sketch, 3, (Var[]){0, 1, 2}, 2, (int64_t[]){0, STAR, 2, 1, STAR, 3});
    sketch_table(sketch, 3, (Var[]){0, 1, 3}, 1, (int64_t[]){0, 1, 3})->forbidden = true;
    Constraint different = {CONSTRAINT_ALL_DIFFERENT, 4, (Var[]){0, 1, 2, 3}, .payload = NULL};
    VEC_PUSH(arena, sketch->tables, different);
    sketch->network.constraints = sketch->tables.items;
    sketch->network.constraint_count++;
    assert_int_equal(common_visit(arena, &sketch->network, 0).solutions, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_tables_of_every_form),
        cmocka_unit_test(ternary_tables_that_share_pairs),
        cmocka_unit_test(tables_of_several_blocks),
        cmocka_unit_test(factor_domains_of_several_blocks),
        cmocka_unit_test(wide_plain_domains),
        cmocka_unit_test(same_tree_and_exact_counts),
        cmocka_unit_test(pair_masks_of_mixed_row_lengths),
        cmocka_unit_test(lists_of_packed_and_of_numbered_rows),
        cmocka_unit_test(adaptive_skips_what_does_not_pay),
        cmocka_unit_test(adaptive_never_skips_tiny_tables),
        cmocka_unit_test(adaptive_lists_long_tables_only_if_they_disagree_at_the_root),
        cmocka_unit_test(figure_2_is_solved_at_the_root),
        cmocka_unit_test(disjoint_projections_are_refuted_before_any_propagator),
        cmocka_unit_test(a_huge_forbidden_table_keeps_gac_and_is_counted),
        cmocka_unit_test(a_global_constraint_beside_the_tables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
