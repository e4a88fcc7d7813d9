#include "core/base/cache.h"
#include "core/base/map.h"
#include "core/base/vec.h"
#include "tests/support/fixture.h"

TEST(vectors_keep_their_items_as_they_grow) {
    VEC(size_t) numbers = {0};
    for (size_t i = 0; i < 100000; i++)
        VEC_PUSH(arena, numbers, i * i);
    for (size_t i = 0; i < numbers.count; i++)
        assert_int_equal(numbers.items[i], i * i);
}

TEST(maps_find_what_was_put) {
    Map map = {0};
    static char marks[5000];
    for (size_t i = 0; i < sizeof marks; i++)
        *map_slot(arena, &map, &i, sizeof i) = &marks[i];
    for (size_t i = 0; i < 2 * sizeof marks; i++)
        assert_ptr_equal(map_find(&map, &i, sizeof i), i < sizeof marks ? &marks[i] : NULL);
}

static void take_megabyte(void *arena) {
    assert_int_equal(NEW(arena, char, 1 << 20)[12345], 0);
}

static void a_budget_is_kept_and_refunded(void **state) {
    (void)state;
    Budget budget = {.limit = 3 << 19};
    Job job = {.budget = &budget};
    Arena *arena = arena_create(&job);
    assert_int_equal(job_run(&job, take_megabyte, arena), STATUS_OK);
    assert_int_equal(job_run(&job, take_megabyte, arena), STATUS_NO_MEMORY);
    arena_destroy(arena);
    assert_int_equal(budget.used, 0);
    assert_int_equal(budget.peak, 1 << 20);
}

static const void *build_page(Arena *arena, Cache *cache, const void *key) {
    (void)cache, (void)key;
    return NEW(arena, char, 4096);
}

TEST(a_cache_entry_is_shared_and_leaves_with_its_last_holder) {
    Cache *cache = cache_create(arena);
    Arena *first = arena_child(arena), *second = arena_child(arena);
    const void *page = cache_get(cache, first, build_page, "key");
    assert_ptr_equal(cache_get(cache, second, build_page, "key"), page);
    arena_destroy(first);
    assert_true(cache_bytes(cache) >= 4096);
    arena_destroy(second);
    assert_int_equal(cache_bytes(cache), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vectors_keep_their_items_as_they_grow),
        cmocka_unit_test(maps_find_what_was_put),
        cmocka_unit_test(a_budget_is_kept_and_refunded),
        cmocka_unit_test(a_cache_entry_is_shared_and_leaves_with_its_last_holder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
