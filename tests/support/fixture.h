/* cmocka, and an arena for each test. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/base/arena.h"

/* Runs the body inside job_run with a fresh arena; a failure of the job fails the test. */
void run_with_arena(void (*body)(Arena *arena));

/* The number of random cases to try: REGATTA_TEST_ROUNDS multiplies it, for a longer hunt. */
uint32_t test_rounds(uint32_t usual);

/* Defines a cmocka test whose body has `Arena *arena`. */
#define TEST(name)                                                                                           \
    static void name##_body(Arena *arena);                                                                   \
    static void name(void **state) {                                                                         \
        (void)state;                                                                                         \
        run_with_arena(name##_body);                                                                         \
    }                                                                                                        \
    static void name##_body(Arena *arena)
