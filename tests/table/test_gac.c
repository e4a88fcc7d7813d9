/* Every GAC kernel, in every instruction set, against the definition of GAC. */
#include "core/table/builders.h"
#include "core/table/kernel.h"
#include "tests/support/fixpoint_walk.h"
#include "tests/support/fixture.h"
#include "tests/support/random_network.h"

static bool filter_by_gac(const void *network, bool **present) {
    return naive_gac(network, present);
}

static void check_shape(Arena *parent, NetworkShape shape, Kernel kernel, uint64_t seeds) {
    uint64_t walks = 0, uses = 0;
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        Arena *arena = arena_child(parent);
        Random random = {seed};
        const Network *network = random_network(arena, &random, &shape);
        Cache *cache = cache_create(arena);
        Walk walk = {arena, &random, network, filter_by_gac, network, {0}, 0};
        for (Isa isa = 0; isa < ISA_COUNT; isa++)
            for (int plain = 0; plain < 2 && isa_available(isa); plain++)
                walk.engines[walk.count++] =
                    (plain ? build_ct : build_auto)(&(Setup){arena, cache, network, isa});
        bool possible = walk_fixpoints(&walk, 5);
        walks += possible;
        for (uint32_t c = 0; c < network->constraint_count; c++)
            uses += possible && choose_kernel(&network->constraints[c]) == kernel;
        arena_destroy(arena);
    }
    assert_true(4 * walks >= seeds && uses > 0);
}

TEST(fans_with_each_mask_width) {
    check_shape(arena, (NetworkShape){5, 8, 1, 6, 1, 2, 0.65, 0.4, 0.3, 0.5}, KERNEL_FAN, 150);
    check_shape(arena, (NetworkShape){4, 5, 15, 34, 2, 2, 0.12, 0.05, 0.1, 0.5}, KERNEL_FAN, 8);
    check_shape(arena, (NetworkShape){3, 3, 62, 64, 2, 2, 0.04, 0, 0.1, 0.5}, KERNEL_FAN, 3);
}

TEST(fans_with_many_neighbours) {
    check_shape(arena, (NetworkShape){4, 200, 4, 5, 2, 2, 0.995, 1, 0, 0}, KERNEL_FAN, 8);
    check_shape(arena, (NetworkShape){3, 110, 17, 20, 2, 2, 0.97, 1, 0, 0}, KERNEL_FAN, 3);
    check_shape(arena, (NetworkShape){3, 60, 33, 34, 2, 2, 0.97, 1, 0, 0}, KERNEL_FAN, 2);
}

TEST(matrices_over_several_words) {
    check_shape(arena, (NetworkShape){3, 3, 60, 140, 2, 2, 0.02, 0, 0.2, 0}, KERNEL_MATRIX, 4);
}

TEST(cubes_of_each_row_length) {
    check_shape(arena, (NetworkShape){6, 5, 1, 5, 3, 3, 0.4, 0.4, 0.3, 0.5}, KERNEL_CUBE, 120);
    check_shape(arena, (NetworkShape){4, 2, 7, 18, 3, 3, 0.04, 0, 0.1, 0}, KERNEL_CUBE, 6);
    check_shape(arena, (NetworkShape){3, 1, 24, 26, 3, 3, 0.005, 0, 0, 0}, KERNEL_CUBE, 4);
}

TEST(clauses) {
    check_shape(arena, (NetworkShape){6, 30, 2, 2, 3, 4, 0.9, 1, 0.3, 0.3}, KERNEL_CLAUSE, 60);
}

TEST(one_word_tables) {
    check_shape(arena, (NetworkShape){6, 4, 1, 4, 4, 5, 0.25, 0, 0.4, 0.5}, KERNEL_ONE_WORD, 80);
    check_shape(arena, (NetworkShape){4, 1, 9, 18, 3, 3, 0.012, 0, 0.3, 0}, KERNEL_ONE_WORD, 10);
}

TEST(large_tables_and_row_scans) {
    check_shape(arena, (NetworkShape){7, 3, 3, 5, 5, 6, 0.25, 0, 0.3, 0.5}, KERNEL_CT, 12);
    check_shape(arena, (NetworkShape){3, 1, 33, 35, 3, 3, 0.004, 0, 0.5, 0}, KERNEL_CT, 3);
    check_shape(arena, (NetworkShape){4, 2, 2, 70, 1, 3, 0.01, 0, 0.3, 0}, KERNEL_CT, 10);
}

TEST(forbidden_tables) {
    check_shape(arena, (NetworkShape){6, 3, 1, 3, 4, 5, 0.3, 1, 0, 0.5}, KERNEL_CT, 60);
    check_shape(arena, (NetworkShape){6, 3, 1, 3, 4, 5, 0.05, 1, 1, 0.5}, KERNEL_CT, 60);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fans_with_each_mask_width),
        cmocka_unit_test(fans_with_many_neighbours),
        cmocka_unit_test(matrices_over_several_words),
        cmocka_unit_test(cubes_of_each_row_length),
        cmocka_unit_test(clauses),
        cmocka_unit_test(one_word_tables),
        cmocka_unit_test(large_tables_and_row_scans),
        cmocka_unit_test(forbidden_tables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
