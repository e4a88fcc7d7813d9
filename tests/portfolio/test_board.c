#include <pthread.h>

#include "portfolio/race/board.h"
#include "tests/support/fixture.h"

enum { WRITERS = 4, POSTINGS = 20000 };

/* Every field follows from the author and the number, so a torn posting shows. */
static void post(Board *board, uint32_t author, Index number) {
    Literal literals[SHORT_NOGOOD];
    for (uint32_t i = 0; i < SHORT_NOGOOD; i++)
        literals[i] = (Literal){author + i, (LiteralOp)(number % 4), number + i};
    board_post(board, author, literals, 1 + (uint32_t)(number % SHORT_NOGOOD));
}

static void assert_whole(const Posting *posting) {
    Index number = posting->literals[0].index;
    assert_int_equal(posting->count, 1 + number % SHORT_NOGOOD);
    for (uint32_t i = 0; i < posting->count; i++) {
        assert_int_equal(posting->literals[i].var, posting->author + i);
        assert_int_equal(posting->literals[i].op, number % 4);
        assert_int_equal(posting->literals[i].index, number + i);
    }
}

TEST(a_reader_that_is_lapped_gets_the_latest) {
    Board *board = board_create(arena, 16);
    for (Index number = 0; number < 40; number++)
        post(board, 7, number);
    uint64_t cursor = 0;
    Index expected = 24;
    for (Posting posting; board_read(board, &cursor, &posting);)
        assert_int_equal(posting.literals[0].index, expected++);
    assert_int_equal(expected, 40);
}

typedef struct {
    Board *board;
    atomic_uint started, finished;
} Writers;

static void *write_postings(void *context) {
    Writers *writers = context;
    uint32_t author = atomic_fetch_add(&writers->started, 1);
    for (Index number = 0; number < POSTINGS; number++)
        post(writers->board, author, number);
    atomic_fetch_add(&writers->finished, 1);
    return NULL;
}

TEST(writers_that_lap_each_other_never_tear_a_posting) {
    Writers writers = {.board = board_create(arena, 8)};
    pthread_t threads[WRITERS];
    for (int i = 0; i < WRITERS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, write_postings, &writers), 0);
    uint64_t cursor = 0, read = 0;
    for (bool last = false; !last;) {
        last = atomic_load(&writers.finished) == WRITERS;
        for (Posting posting; board_read(writers.board, &cursor, &posting); read++)
            assert_whole(&posting);
    }
    for (int i = 0; i < WRITERS; i++)
        pthread_join(threads[i], NULL);
    assert_true(read > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reader_that_is_lapped_gets_the_latest),
        cmocka_unit_test(writers_that_lap_each_other_never_tear_a_posting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
