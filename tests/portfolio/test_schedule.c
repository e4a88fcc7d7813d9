/* What a lane may claim of its thread. */
#include "portfolio/race/race.h"
#include "tests/support/fixture.h"

/* Of a lane of weight 2, beside a learning lane that meets 10,000 failures in 10^9 ticks. */
static double claim_after(Arena *arena, const char *spec, double ticks, uint64_t nodes, bool adaptive) {
    Race race = {.adaptive = adaptive, .learning_pace = 1e-5};
    Team team = {.config = config_parse(arena->job, spec), .weight = 2};
    return lane_claim(&(Lane){.race = &race,
                              .team = &team,
                              .searcher = team.config.method->searcher,
                              .reported = {.nodes = nodes, .failures = nodes},
                              .spent = ticks});
}

TEST(a_lane_that_hardly_moves_loses_time_down_to_a_floor) {
    assert_float_equal(claim_after(arena, "sat", 1e9, 5000, true), 2, 1e-6);
    assert_float_equal(claim_after(arena, "sat", 1e9, 1250, true), 1, 1e-6);
    assert_float_equal(claim_after(arena, "sat", 1e9, 0, true), 0.3, 1e-6);
    assert_float_equal(claim_after(arena, "local", 1e9, 100000, true), 2, 1e-6);
    assert_float_equal(claim_after(arena, "local", 1e9, 2500, true), 1, 1e-6);
}

TEST(trees_new_lanes_and_named_lanes_keep_their_weight) {
    assert_float_equal(claim_after(arena, "auto", 1e9, 0, true), 2, 1e-6);
    assert_float_equal(claim_after(arena, "sat", 1e8, 0, true), 2, 1e-6);
    assert_float_equal(claim_after(arena, "local", 1e9, 0, false), 2, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lane_that_hardly_moves_loses_time_down_to_a_floor),
        cmocka_unit_test(trees_new_lanes_and_named_lanes_keep_their_weight),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
